import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { refuse } from "../diagnostics/diagnostic.ts";

/** Bytes 0x80 to 0x9F. Some releases of Node.js decode "windows-1252" as Latin-1, which differs in just these. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";

function decodeUtf32(bytes: Buffer, isLittle: boolean): string {
  return Array.from({ length: bytes.length >> 2 }, (_, index) => {
    const point = isLittle ? bytes.readUInt32LE(index * 4) : bytes.readUInt32BE(index * 4);
    return String.fromCodePoint(point > 0x10ffff ? 0xfffd : point);
  }).join("");
}

/** With no byte-order mark, the zero bytes of the first character tell the width: SQL starts with ASCII. */
function decode(bytes: Buffer): string {
  const start = bytes.toString("hex", 0, 4);
  if (/^(fffe|..00)0000/.test(start)) return decodeUtf32(bytes, true);
  if (/^0000(feff|00..)/.test(start)) return decodeUtf32(bytes, false);
  if (/^(fffe|..00)/.test(start)) return bytes.toString("utf16le");
  if (/^(feff|00..)/.test(start))
    return Buffer.from(bytes.subarray(0, bytes.length & ~1))
      .swap16()
      .toString("utf16le");
  if (start.startsWith("efbbbf") || isUtf8(bytes)) return bytes.toString("utf8");
  return bytes.toString("latin1").replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]!);
}

/** Where lines end in more than one way, a carriage return may be part of a string, so it stays. */
function withPlainLineEnds(text: string): string {
  return !text.includes("\r") || /(?<!\r)\n/.test(text) ? text : text.replace(/\r+\n|\r/g, "\n");
}

/** A file's text, the same whatever its encoding and line ends. */
export function readTextFile(path: string): string {
  try {
    // Files that were joined keep each one's byte-order mark, and `copy` on Windows adds a Ctrl-Z.
    const text = decode(readFileSync(path)).replace(/^\uFEFF+/gm, "");
    return withPlainLineEnds(text.endsWith("\x1a") ? text.slice(0, -1) : text);
  } catch (error) {
    return refuse({
      code: "schema",
      message: `${basename(path)} could not be read (${(error as NodeJS.ErrnoException).code})`,
      hint: "check that it is a file that this user can read",
    });
  }
}

/** The text of a file that need not be there. */
export function peekTextFile(path: string): string | undefined {
  try {
    return readTextFile(path);
  } catch {
    return undefined;
  }
}
