// Data files in a link's fragment, so that a link from an element opens the same data at any time.

import { fromBase64 } from "./save.js";

/** Browsers take addresses of a megabyte or so. */
const MOST_PACKED = 400_000;
/** A small link can hold a huge run of one letter. */
const MOST_UNPACKED = 20_000_000;

/**
 * The end of a link that carries these files. It is empty if they are too large for one.
 * @param {Record<string, Blob>} files
 */
export async function pack(files) {
  const entries = Object.entries(files);
  if (!globalThis.CompressionStream || entries.reduce((sum, [, blob]) => sum + blob.size, 0) > MOST_UNPACKED) return "";
  const packed = await Promise.all(entries.map(([, blob]) => new Response(blob.stream().pipeThrough(new CompressionStream("gzip"))).arrayBuffer()));
  if (packed.reduce((sum, bytes) => sum + bytes.byteLength, 0) > MOST_PACKED) return "";
  const base64 = (/** @type {ArrayBuffer} */ bytes) => btoa(Array.from(new Uint8Array(bytes), (byte) => String.fromCharCode(byte)).join(""));
  return entries.map(([name], index) => `&${new URLSearchParams({ file: `${base64(packed[index])} ${name}` })}`).join("");
}

/**
 * A file that is damaged or too large is left out, and the page then asks for it by name.
 * @param {string[]} packed
 */
export async function unpack(packed) {
  let room = MOST_UNPACKED;
  const unpackOne = async (/** @type {string} */ entry) => {
    const [encoded, ...name] = entry.split(" ");
    const limit = new TransformStream({ transform: (bytes, out) => ((room -= bytes.length) < 0 ? out.error() : out.enqueue(bytes)) });
    const stream = fromBase64(encoded).stream().pipeThrough(new DecompressionStream("gzip")).pipeThrough(limit);
    return new File([await new Response(stream).blob()], name.join(" "));
  };
  return (await Promise.allSettled(packed.map(unpackOne))).flatMap((outcome) => (outcome.status === "fulfilled" ? [outcome.value] : []));
}
