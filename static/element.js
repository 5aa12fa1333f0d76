// <track-tree>: a study's chart and measures, in any page.

import { download } from "./download.js";
import { figure, make } from "./element-parts.js";
import { STYLE } from "./element-style.js";
import { ask, futures, run } from "./library.js";
import { pack } from "./link-files.js";
import { READY, linkTo } from "./link.js";
import { release } from "./pool.js";

/** @typedef {{key: string, label: string, value: number, percent: number}} Slider */
/** @typedef {{study: string, files: Record<string, Blob>, packed: string}} Source */

/** A bundler leaves the app behind, and then there is no link to it. */
const APP = import.meta.url.match(/^(?!.*\/node_modules\/\.vite\/)(.*\/)assets\/\w+\/element\.js/)?.[1];
let connected = 0;

export class TrackTree extends HTMLElement {
  static observedAttributes = ["study", "view", "theme", "sliders", "solver"];
  /** A page that takes its study from a link sets this, to ask before another origin is fetched from. */
  mayFetch = /** @type {(address: URL) => Promise<void>} */ (async () => {});
  #status = make("p", { role: "status" });
  #views = make("div");
  #sliders = make("div", { className: "sliders" });
  #link = make("a", { target: "_blank", hidden: true }, "Open in tracktree");
  #frame = make("div", { className: "frame" }, this.#views, this.#sliders, make("footer", {}, this.#status, this.#link));
  #alive = new AbortController();
  #job = new AbortController();
  #drawing = new AbortController();
  #isVisible = false;
  /** @type {Source | undefined} */
  #source;
  /** @type {import("./embed.d.ts").Result | undefined} */
  #result;
  /** @type {(() => ReturnType<typeof futures>) | undefined} */
  #lookAhead;
  /** @type {Map<string, number>} */
  #changes = new Map();

  constructor() {
    super();
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(STYLE);
    const shadow = this.attachShadow({ mode: "open" });
    shadow.adoptedStyleSheets = [sheet];
    shadow.append(this.#frame);
    this.#link.onclick = this.#link.onauxclick = (event) => this.#handOver(event);
    // A host such as mdBook turns its pages with the keys that move a slider or scroll a table.
    this.#frame.onkeydown = (event) => event.key.startsWith("Arrow") ? event.stopPropagation() : undefined;
  }

  connectedCallback() {
    connected++;
    const { signal } = (this.#alive = new AbortController());
    const seen = new IntersectionObserver((entries) => {
      if (this.#isVisible || !entries.some((entry) => entry.isIntersecting)) return;
      this.#isVisible = true;
      this.#run();
    }, { rootMargin: "200px" });
    let width = 0;
    const resized = new ResizeObserver(() => width !== (width = this.#views.clientWidth) && this.#draw());
    [seen, resized].forEach((observer) => {
      observer.observe(this);
      signal.addEventListener("abort", () => observer.disconnect());
    });
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#draw(), { signal });
  }

  disconnectedCallback() {
    [this.#alive, this.#job, this.#drawing].forEach((controller) => controller.abort());
    this.#source = this.#result = this.#lookAhead = undefined;
    this.#isVisible = false;
    this.#views.replaceChildren();
    connected--;
    // A cancelled worker is idle only after a moment.
    setTimeout(() => connected === 0 && release(), 500);
  }

  /** @param {string} name */
  attributeChangedCallback(name) {
    if (name === "view" || name === "theme") return void this.#draw();
    if (name === "study") this.#source = undefined;
    this.#changes.clear();
    this.#sliders.replaceChildren();
    if (this.#isVisible) this.#run();
  }

  /** @returns {Promise<Source>} */
  async #load() {
    const fetched = async (/** @type {URL} */ address) => this.mayFetch(address).then(() => download(address));
    const address = new URL(this.getAttribute("study") ?? "", document.baseURI);
    const inline = this.querySelector('script[type="application/json"]')?.textContent;
    if (!inline && !this.hasAttribute("study")) throw new Error("There is no study. Give its address in the study attribute, or put it inline.");
    const bytes = inline ? undefined : new Uint8Array(await (await fetched(address)).arrayBuffer());
    const text = inline ?? new TextDecoder(bytes?.[0] === 0xff ? "utf-16le" : bytes?.[0] === 0xfe ? "utf-16be" : "utf-8").decode(bytes);
    const { study } = await ask(text, { adjust: { changes: [], keys: [] } });
    const scripts = /** @type {HTMLElement[]} */ ([...this.querySelectorAll("script[data-file]")]);
    const content = async (/** @type {string} */ name) => {
      const given = scripts.find((script) => script.dataset.file === name);
      return [name, given ? new Blob([given.textContent ?? ""]) : await (await fetched(new URL(name, address))).blob()];
    };
    const names = [...study.data.files, study.data.weights, study.data.labels].filter((name) => typeof name === "string");
    const files = Object.fromEntries(await Promise.all(names.map(content)));
    return { study: text, files, packed: await pack(files) };
  }

  async #run() {
    [this.#job, this.#drawing].forEach((controller) => controller.abort());
    this.#lookAhead = undefined;
    const { signal } = (this.#job = new AbortController());
    const ranges = (this.getAttribute("sliders") ?? "").split(";").map((entry) => entry.trim().split(/\s+/)).filter(([key]) => key);
    this.#show("Running…", "status");
    try {
      const source = this.#source ?? (await this.#load());
      const { study, sliders } = await ask(source.study, { adjust: { changes: [...this.#changes], keys: ranges.map(([key]) => key) } }, { signal });
      this.#source = source;
      if (!this.#sliders.hasChildNodes()) this.#sliders.append(...ranges.map((range, index) => this.#slider(sliders[index], range.slice(1))));
      if (APP) Object.assign(this.#link, { href: linkTo(APP, JSON.stringify(study)) + source.packed, hidden: false });
      const solver = /** @type {import("./embed.d.ts").Solver} */ (this.getAttribute("solver") ?? "auto");
      const options = { solver, signal, onProgress: (/** @type {number} */ share) => this.#show(share < 1 ? `Running… ${Math.round(100 * share)}%` : "", "status") };
      this.#result = await run(study, source.files, options);
      /** @type {ReturnType<typeof futures> | undefined} */
      let outlook;
      this.#lookAhead = () => (outlook ??= futures(study, source.files, options));
      this.#show("", "status");
      await this.#draw();
      if (signal.aborted) return;

      this.dispatchEvent(new CustomEvent("result", { detail: this.#result }));
    } catch (error) {
      if (!signal.aborted) this.#fail(error);
    }
  }

  /**
   * @param {string} text
   * @param {"status" | "alert"} role
   */
  #show(text, role) {
    Object.assign(this.#status, { textContent: text, role });
  }

  /** @param {unknown} error */
  #fail(error) {
    this.#show(`${/** @type {Error} */ (error).message} `, "alert");
    this.#status.append(make("button", { onclick: () => this.#run() }, "Try again"));
  }

  /**
   * @param {Slider} slider
   * @param {string[]} range the least, the most and the step
   */
  #slider({ key, label, value, percent }, [min = String(Math.min(0, 2 * value)), max = String(value < 0 ? 0 : 2 * value || 1), step = "any"]) {
    if (!(Number(min) <= value && value <= Number(max))) {
      throw new Error(`sliders: ${key} is ${value} in the study, and its range is ${min} to ${max}. Give plain numbers around ${value}.`);
    }
    const input = make("input", { type: "range", min, max, step, value: String(value) });
    const output = make("output");
    const show = (/** @type {number} */ number) => (output.value = `${Number((number * (percent || 1)).toPrecision(4))}${percent ? "%" : ""}`);
    show(value);
    input.oninput = () => {
      show(input.valueAsNumber);
      this.#changes.set(key, input.valueAsNumber);
      this.#run();
    };
    return make("label", {}, make("span", {}, `${label} `, output), input);
  }

  async #draw() {
    const asked = this.getAttribute("theme");
    const theme = asked === "dark" || (asked !== "light" && matchMedia("(prefers-color-scheme: dark)").matches) ? "dark" : "light";
    this.#frame.dataset.theme = theme;
    if (!this.#result) return;
    this.#drawing.abort();
    const { signal } = (this.#drawing = new AbortController());
    const views = (this.getAttribute("view") ?? "story wealth measures notes").split(/[\s,]+/).filter(Boolean);
    try {
      const [width, lookAhead] = [this.#views.clientWidth, this.#lookAhead];
      const parts = await ask("", { draw: { result: this.#result, views, width, theme } }, { signal });
      this.#views.replaceChildren(...parts.map(figure));
      if (!views.includes("outlook") || !lookAhead) return;
      const outlook = await ask("", { draw_outlook: { ...(await lookAhead()), width, theme } }, { signal });
      this.#views.querySelector(".figure:empty")?.replaceWith(...outlook.map(figure));
    } catch (error) {
      if (!signal.aborted) this.#fail(error);
    }
  }

  /**
   * Files that are too large for the link go by message.
   * @param {MouseEvent} event
   */
  #handOver(event) {
    if (!APP || this.#source?.packed || event.button > 1) return;
    const app = open(this.#link.href, "_blank");
    if (!app) return;
    event.preventDefault();
    const files = Object.entries(this.#source?.files ?? {}).map(([name, blob]) => new File([blob], name));
    addEventListener("message", ({ source, data }) => source === app && data === READY && app.postMessage({ files }, new URL(APP).origin), { signal: this.#alive.signal });
  }
}
