import { join } from "node:path";
import { atMost, BENCH, interleave, script, writeProject } from "../measure.js";
import { SCHEMA } from "../projects.js";

const COUNT = 2000;

function moduleAt(n) {
  const children = [2 * n + 1, 2 * n + 2].filter((child) => child < COUNT);
  return `${children.map((child) => `import { render${child} } from "./m${child}";`).join("\n")}
interface Item${n} { id: number; label: string; tags: string[] }
const items: Item${n}[] = [{ id: ${n}, label: "item ${n}", tags: ["a", "b"] }];
function describe(item: Item${n}, depth: number): string {
  const tags = item.tags.filter((tag) => tag.length > depth % 2).map((tag) => tag.toUpperCase());
  return \`<li data-id="\${item.id}">\${item.label}: \${tags.join(", ")}</li>\`;
}
export function render${n}(depth: number): string {
  return [...items.map((item) => describe(item, depth)), ${children.map((child) => `render${child}(depth + 1)`).join(", ")}].join("");
}
`;
}

const root = writeProject("vite", {
  "schema.sql": SCHEMA,
  "index.html": '<script type="module" src="/src/main.ts"></script>',
  "src/main.ts": 'import { render0 } from "./m0";\ndocument.body.innerHTML = render0(0);',
  "with.config.js": 'import typedSql from "unplugin-typed-sql/vite";\nexport default { plugins: [typedSql()] };',
  "without.config.js": "export default {};",
  ...Object.fromEntries(Array.from({ length: COUNT }, (_, n) => [`src/m${n}.ts`, moduleAt(n)])),
});
const build = (config) =>
  script([join(BENCH, "../node_modules/vite/bin/vite.js"), "build", "-c", `${config}.config.js`], root);
const { ratio } = await interleave({ with: build("with"), without: build("without") }, 11);
atMost("`vite build` of 2,000 modules with no SQL", "the same without the plugin", ratio("with", "without"), 1.1);
