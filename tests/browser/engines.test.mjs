// The main path in Firefox and in WebKit.

import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { firefox, webkit } from "./engines.mjs";
import { PATIENCE_MS, commandLine, example, exampleFiles, folderWith, ownSite, pricesCsv } from "./support.mjs";

async function until(page, isSo, ...args) {
  for (const began = Date.now(); Date.now() - began < PATIENCE_MS; await sleep(100)) {
    const found = await page.evaluate(isSo, ...args);
    if (found) return found;
  }
  assert.fail(`${isSo} with ${args}: ${await page.evaluate(() => document.body.innerText.slice(0, 600))}`);
}

const shows = (page, selector, text = "") => until(page, (selector, text) => [...document.querySelectorAll(selector)].map((it) => it.textContent).find((own) => own.includes(text)), selector, text);

async function click(page, selector, text = "") {
  await shows(page, selector, text);
  await page.evaluate((selector, text) => [...document.querySelectorAll(selector)].find((it) => it.textContent.includes(text)).click(), selector, text);
}

function choosePrices(text) {
  const [input, chosen] = [document.querySelector(".masthead input[type=file]"), new DataTransfer()];
  chosen.items.add(new File([text], "prices.csv"));
  input.files = chosen.files;
  input.dispatchEvent(new Event("change", { bubbles: true }));
}

function isDrawn() {
  const canvas = document.querySelector("#chart-wealth canvas");
  return canvas?.width > 0 && new Set(new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer)).size > 20;
}

for (const open of [firefox, webkit]) {
  const skip = open === webkit && process.platform !== "linux" && "WebKit's driver is for Linux";

  test(`${open.name}: the first chart, a file, a run, orders, a reload and the element`, { skip }, async (t) => {
    const [site, page] = [await ownSite(t), await open(t)];
    await page.goto(site.url);
    await shows(page, "#status", "Up to date");
    await until(page, isDrawn);

    await page.evaluate(choosePrices, pricesCsv());
    await click(page, "#begin");
    await shows(page, "#table-summary", "Tracker");
    await shows(page, "#status", "Up to date");
    await click(page, "#tab-Trades");
    await click(page, "button", "Make a buy list");
    const orders = await shows(page, "#table-orders", "Buy");
    await shows(page, "#keeping[data-stored]");

    await page.reload();
    await shows(page, "h1", "Following Index");
    await click(page, "#tab-Trades");
    assert.equal(await shows(page, "#table-orders", "Buy"), orders);

    const files = { "study.json": JSON.stringify(example()), ...exampleFiles() };
    const listener = `<script>addEventListener("result", (event) => (globalThis.result = JSON.stringify(event.detail)), true)</script>`;
    const html = `<!doctype html>${listener}<script type="module" src="${site.url}embed.js"></script><track-tree study="study.json"></track-tree>`;
    await page.goto((await ownSite(t, folderWith(t, { ...files, "index.html": html }))).url);
    const result = await until(page, () => document.querySelector("track-tree").shadowRoot?.querySelector("svg") && globalThis.result);
    assert.deepEqual(JSON.parse(result), JSON.parse(commandLine(t, files, "run", "study.json")));
  });
}
