// The plugin's package carries the manual. Its README links to these pages, and so does the runtime's not-compiled error.
import { copyFileSync, cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** A link to a file of the repository that the package lacks. */
const OUTSIDE_LINK = /\[([^\]]+)\]\(\.\.\/(?!CHANGELOG\.md)([^)#]+)[^)]*\)/g;

export function copyDocs(root, folder) {
  copyFileSync(join(root, "CHANGELOG.md"), join(folder, "CHANGELOG.md"));
  const docs = join(folder, "docs");
  cpSync(join(root, "docs"), docs, { recursive: true });
  for (const name of readdirSync(docs).filter((each) => each.endsWith(".md"))) {
    const text = readFileSync(join(docs, name), "utf8");
    writeFileSync(join(docs, name), text.replace(OUTSIDE_LINK, "$1 (`$2` in the repository)"));
  }
}
