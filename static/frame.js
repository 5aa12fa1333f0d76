// embed.html: one element, set up from the address's fragment, for sites that allow an iframe and no scripts.

import { TrackTree } from "./element.js";
import { fragment } from "./link.js";

customElements.define("track-tree", TrackTree);
const settings = fragment();
const element = new TrackTree();
/** @type {Map<string, Promise<void>>} */
const allowed = new Map([[location.origin, Promise.resolve()]]);

element.mayFetch = (/** @type {URL} */ { origin }) => {
  const answer = allowed.get(origin) ?? new Promise((resolve) => {
    const button = Object.assign(document.createElement("button"), { textContent: `Load this study's files from ${origin}` });
    button.onclick = () => resolve(button.remove());
    document.body.prepend(button);
  });
  allowed.set(origin, answer);
  return answer;
};
for (const name of TrackTree.observedAttributes) {
  const value = settings.get(name);
  if (name === "study" && value?.startsWith("{")) element.append(Object.assign(document.createElement("script"), { type: "application/json", textContent: value }));
  else if (value !== null) element.setAttribute(name, value);
}
document.documentElement.dataset.theme = settings.get("theme") ?? "";
document.body.append(element);
addEventListener("hashchange", () => location.reload());
