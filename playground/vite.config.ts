import typedSql from "unplugin-typed-sql/vite";
import { defineConfig, type Plugin } from "vite";

/** Answers /api/books from the dev server, so that the page has a back end. */
const api: Plugin = {
  name: "playground-api",
  configureServer(server) {
    server.middlewares.use("/api/books", (request, response, next) => {
      const { searchParams } = new URL(request.url ?? "", "http://localhost");
      server
        .ssrLoadModule("/src/api.ts")
        .then(({ answer }) =>
          response.setHeader("content-type", "application/json").end(JSON.stringify(answer(searchParams))),
        )
        .catch(next);
    });
  },
};

export default defineConfig({ plugins: [typedSql(), api] });
