import { runInNewContext } from "node:vm";
import { globSync } from "tinyglobby";
import typedSql from "unplugin-typed-sql/vite";
import { build } from "vite";
import { describe, expect, test } from "vitest";
import { App, count, hasTools, requireTool, TAGS, toolPath } from "./fixture.ts";

async function render(app: App, plugins) {
  const ssr = { external: ["typed-sql-runtime"] };
  await build({ root: app.root, configFile: false, logLevel: "silent", plugins, ssr, build: { ssr: "src/main.ts" } });
  return { html: await (await app.import("dist/main.js")).html, code: app.read("dist/main.js")! };
}

test.each([
  [
    "vue",
    `<template><!-- <script>sql´x´</script> --><script-box /></template>\r\n<script setup lang="ts" generic="T extends Array<string>">\r\n${TAGS}sql´SELECT titel FROM book´ // end</script>`,
    "4:12",
  ],
  [
    "svelte",
    `<svelte:head><script>var a = ´</script></svelte:head>\n<script module>${TAGS}// end</script><script>sql´SELECT titel FROM book´</script>`,
    "3:35",
  ],
  ["astro", `---\n${TAGS}sql´SELECT titel FROM book´;\n---\n<p>---</p>`, "3:12"],
  [
    "astro",
    `---\nconst sql = String.raw;\nsql´nonsense´;\n---\n<script>${TAGS}sql´SELECT titel FROM book´ // end</script>\n<script>${TAGS}</script>`,
    "6:12",
  ],
])("an error in a .%s file points into its script", async (extension, text, place) => {
  const { codes, text: report } = await new App({ [`src/a.${extension}`]: text }).generate();
  expect(codes).toEqual(["unknown-column"]);
  expect(report).toContain(`src/a.${extension}:${place} `);
});

test("a web worker's queries are compiled in a Vite build", async () => {
  const app = new App({
    "index.html":
      '<script type="module">new Worker(new URL("/src/worker.ts", import.meta.url), { type: "module" });</script>',
    "src/one.sql": "SELECT 1 AS one",
    "src/worker.ts": `${TAGS}import one from "./one.sql"; postMessage([sql´SELECT * FROM book´.text, one.text]);`,
  });
  await build({ root: app.root, configFile: false, logLevel: "silent", plugins: [typedSql()] });
  const messages = [];
  runInNewContext(app.read(globSync("dist/assets/worker*", { cwd: app.root })[0])!, {
    postMessage: (each) => messages.push(...each),
  });
  expect(messages).toEqual([expect.stringMatching(/title.* FROM book/), "SELECT 1 AS one"]);
});

describe.runIf(hasTools())("a real build", () => {
  test("Vue: both script blocks and an external script are compiled once", async () => {
    const app = new App({
      "src/App.vue": `<script lang="ts">
${TAGS}export const columns = sqlFragment´id, title´;
</script>
<script setup lang="ts">
import Other from "./Other.vue";
const { id = 1 } = defineProps<{ id?: number }>();
const query = sql("books")´SELECT #{columns} FROM book WHERE id = #{id}´;
</script>
<template><p>{{ query.text }} {{ query.values.length }}</p><Other /></template>
<style>p::after { content: "sql´" }</style>`,
      "src/Other.vue": '<script lang="ts" src="./other.ts"></script><template><i>{{ text }}</i></template>',
      "src/other.ts": `${TAGS}export default { data: () => ({ text: sql("other")´SELECT price FROM book´.text }) };`,
      "src/main.ts": `import { createSSRApp } from "vue"; import { renderToString } from "vue/server-renderer";
import App from "./App.vue"; export const html = renderToString(createSSRApp(App));`,
    }).use("vue");
    const { html, code } = await render(app, [requireTool("@vitejs/plugin-vue").default(), typedSql()]);
    expect(html).toMatch(/SELECT +id, title +FROM book WHERE id = \? 1<\/p><i>SELECT price FROM book/);
    expect(count(code, "WHERE id =")).toBe(1);
    expect(app.dts).toMatch(/BooksRow[^]*OtherRow/);
  });

  test("Svelte: module and instance scripts, and rune modules", async () => {
    const app = new App({
      "src/App.svelte": `<script module lang="ts">
${TAGS}export const columns = sqlFragment´id, title´;
</script>
<script lang="ts">
import { other } from "./state.svelte.ts";
let id: number = $state(1);
const query = $derived(sql("books")´SELECT #{columns} FROM book WHERE id = #{id} #{id > 0 && sqlFragment´LIMIT 1´}´);
</script>
<p>{query.text}</p><i>{other.text}</i>`,
      "src/state.svelte.ts": `${TAGS}export const other = $state({ text: sql("other")´SELECT price FROM book´.text });`,
      "src/main.ts":
        'import { render } from "svelte/server"; import App from "./App.svelte"; export const html = render(App).body;',
    }).use("svelte");
    const { svelte } = requireTool("@sveltejs/vite-plugin-svelte");
    const { html, code } = await render(app, [svelte({ configFile: false }), typedSql()]);
    expect(html).toMatch(/SELECT +id, title +FROM book WHERE id = \? +LIMIT 1 *<\/p><i>SELECT price FROM book/);
    expect(count(code, "SELECT price")).toBe(1);
  });

  test("Astro: the frontmatter and a browser script", async () => {
    const app = new App({
      "astro.config.mjs": `import typedSql from "unplugin-typed-sql/vite";
export default { vite: { plugins: [typedSql()], build: { assetsInlineLimit: 0 } } };`,
      "src/pages/index.astro": `---
${TAGS}const query = sql´SELECT * FROM book´;
---
<p>{query.text}</p>
<script>
${TAGS}console.log(sql("browser")´SELECT * FROM (SELECT price AS cost FROM book)´.text);
</script>`,
    }).use("astro");
    const before = app.read("src/pages/index.astro");
    const { code, output } = await app.node(toolPath("astro/astro.js"), "build");
    expect(code, output).toBe(0);
    expect(app.read("dist/index.html")).toMatch(/<p>SELECT .*title.* FROM book<\/p>/);
    const scripts = globSync("dist/**/*.js", { cwd: app.root })
      .map((name) => app.read(name))
      .join();
    expect(scripts).toMatch(/SELECT [^*]*cost\S* FROM \(SELECT/);
    expect(app.dts).toContain("BrowserRow");
    expect(app.read("src/pages/index.astro")).toBe(before);
  });
});
