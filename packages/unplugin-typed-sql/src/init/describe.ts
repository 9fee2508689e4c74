// Shows a plan to the user.
import type { Change } from "./draft.ts";

/** A line of a user's file may hold a URL with a password or a token. */
function withoutSecrets(line: string): string {
  return line.replace(/(?<=:\/\/)[^\s"'`]*@/g, "***@");
}

/** Says of each line whether `others` lacks it. A comma that a new neighbour gave a line is no change. */
function areOnlyIn(lines: readonly string[], others: readonly string[]): boolean[] {
  const bare = (line: string): string => line.trim().replace(/,$/, "");
  const unmatched = others.map(bare);
  return lines.map((line) => {
    const index = unmatched.indexOf(bare(line));
    if (index >= 0) unmatched.splice(index, 1);
    return index < 0 && /\w/.test(line);
  });
}

/** The lines that go and those that come. A member of JSON is shown under the name of the object that it joins. */
function changedLines(before: string, after: string): string[] {
  const [old, fresh] = [before.split(/\r?\n/), after.split(/\r?\n/)];
  const [isGone, isAdded] = [areOnlyIn(old, fresh), areOnlyIn(fresh, old)];
  const gains = (opening: number): boolean => {
    const closing = fresh.findIndex((line, index) => index > opening && /^\s*\}/.test(line));
    return /":\s*\{$/.test(fresh[opening]!) && isAdded.slice(opening, closing).includes(true);
  };
  return [
    ...old.flatMap((line, index) => (isGone[index] ? `- ${line}` : [])),
    ...fresh.flatMap((line, index) => (isAdded[index] ? `+ ${line}` : gains(index) ? `  ${line}` : [])),
  ];
}

/** An edit is shown by its lines. Of a new file, only a package.json is, since it says what will be installed and run. */
export function describeChange({ name, before, after }: Change): string {
  const lines = before !== undefined || name === "package.json" ? changedLines(before ?? "", after) : [];
  return [
    `  ${before === undefined ? "create" : "edit"} ${name}`,
    ...lines.map((line) => `    ${withoutSecrets(line)}`),
  ].join("\n");
}
