// Hands files to the user.

import { Fault } from "./fault.js";

/**
 * @param {string} name
 * @param {Blob} blob
 */
export function downloadBlob(name, blob) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/**
 * @param {string} name
 * @param {string} text
 */
export function downloadText(name, text) {
  downloadBlob(name, new Blob([text], { type: "application/octet-stream" }));
}

/** @param {string} encoded */
export function fromBase64(encoded) {
  const letters = atob(encoded);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  return new Blob([bytes], { type: "application/octet-stream" });
}

/**
 * @param {string} name
 * @param {string} encoded
 */
export function downloadBase64(name, encoded) {
  downloadBlob(name, fromBase64(encoded));
}

/**
 * At twice the picture's size.
 * @param {string} name
 * @param {string} svg
 */
export async function downloadPng(name, svg) {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" })) });
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  const canvas = Object.assign(document.createElement("canvas"), { width: 2 * image.width, height: 2 * image.height });
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  /** @type {Blob | null} */
  const png = await new Promise((resolve) => canvas.toBlob(resolve));
  if (!png) throw new Fault("export_failed", "The browser could not make the picture", "Download it as SVG");
  downloadBlob(name, png);
}
