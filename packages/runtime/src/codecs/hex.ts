const HEX = /* @__PURE__ */ Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

/** Two digits for each byte, each pair after `prefix`. */
export function toHex(view: ArrayBufferView, prefix = ""): string {
  return Array.from(new Uint8Array(view.buffer, view.byteOffset, view.byteLength), (byte) => prefix + HEX[byte]).join(
    "",
  );
}

export function fromHex(hex: string, start = 0): Uint8Array {
  const bytes = new Uint8Array((hex.length - start) >> 1);
  const digit = (at: number): number => (hex.charCodeAt(at) & 15) + (hex.charCodeAt(at) >> 6) * 9;
  for (let index = 0, at = start; index < bytes.length; index++, at += 2) bytes[index] = digit(at) * 16 + digit(at + 1);
  return bytes;
}
