import { afterAll } from "vitest";
import { removeProjects } from "./project.ts";

afterAll(() => {
  if (!process.env.KEEP_TEST_PROJECTS) removeProjects();
});
