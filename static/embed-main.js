// What the site's embed.js exports.

export { run, solve, trades } from "./library.js";

// A bundler may also load this where there is no document.
if (globalThis.customElements) {
  import("./element.js").then(({ TrackTree }) => customElements.get("track-tree") ?? customElements.define("track-tree", TrackTree));
}
