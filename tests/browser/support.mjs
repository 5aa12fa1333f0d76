// A server for the built site, a browser, and short ways to drive the page.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { after } from "node:test";
import { gzipSync } from "node:zlib";
import { chromium } from "playwright-core";
import { sendFile, typeOf } from "../../scripts/server.mjs";

export const SITE = process.env.TRACKTREE_SITE ?? "dist";

export const PATIENCE_MS = Number(process.env.TRACKTREE_PATIENCE_MS ?? 60_000);

/** The first of these programs that is installed. */
export const onPath = (...names) => names.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name))).find(existsSync);

export function launch(flags = []) {
  const args = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync", ...flags];
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath("chromium", "chromium-browser", "google-chrome"), args });
}

/** Serves `folder` under `base`. Tests may change `folder`, add `pages` and `moved` paths, withhold CORS, and read `requests`. */
export async function serve(folder = SITE, base = "/") {
  const site = { folder, pages: {}, moved: {}, hasCors: true, requests: [], isDown: false, refuses: () => false };
  const server = createServer((request, response) => {
    const path = request.url.split("?")[0];
    site.requests.push(`${request.method} ${request.url}`);
    if (site.isDown) request.socket.destroy();
    else if (path in site.moved) response.writeHead(308, { location: site.moved[path] }).end();
    else if (path in site.pages) response.writeHead(200, { "content-type": typeOf(path.includes(".") ? path : "a.html"), ...(site.hasCors && { "access-control-allow-origin": "*" }) }).end(site.pages[path]);
    else if (site.refuses(path) || !path.startsWith(base)) response.writeHead(404).end();
    else sendFile(site.folder, path.slice(base.length - 1), response);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const close = () => server.close().closeAllConnections();
  return Object.assign(site, { url: `http://127.0.0.1:${server.address().port}${base}`, close });
}

/** A page in a new profile, closed after the test, which fails if the page throws. */
export async function newPage(test, browser, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1440, height: 900 }, serviceWorkers: "block", ...options });
  context.setDefaultTimeout(PATIENCE_MS);
  const page = await context.newPage();
  const thrown = [];
  page.on("pageerror", (error) => thrown.push(error.message));
  page.on("console", (message) => message.text().includes("Content Security Policy") && thrown.push(message.text()));
  test.after(async () => {
    await context.close();
    assert.deepEqual(thrown, []);
  });
  return page;
}

export async function settled(page, status = "Up to date") {
  // Lets a change reach the status before it is read.
  await page.evaluate(() => new Promise((resolve) => setTimeout(resolve, 30)));
  await page.locator("#status", { hasText: status }).waitFor();
}

export async function openApp(test, browser, url, options) {
  const page = await newPage(test, browser, options);
  await page.goto(url);
  await settled(page);
  return page;
}

export const field = (page, key) => page.locator(`[id=${JSON.stringify(`field-${key}`)}]`);

export async function set(page, key, value) {
  await field(page, key).waitFor({ state: "attached" });
  await page.evaluate((key) => globalThis.tracktreeHost.reveal(key), key);
  if (await field(page, key).evaluate((element) => element.tagName === "SELECT")) return field(page, key).selectOption(value);
  await field(page, key).fill(value);
  await field(page, key).press("Enter");
}

export async function enterHoldings(page, text) {
  await page.locator("#holdings").fill(text);
  await page.locator("#holdings").blur();
  // A worker reads or refuses the list. Until then the old orders stay, and nothing new is stored.
  await page.locator(".control:not(.draft) > #holdings, .control:has(#holdings) + .error").first().waitFor();
}

export function upload(page, files, label = "Use my own data") {
  return page.getByLabel(label, { exact: true }).setInputFiles(Object.entries(files).map(([name, text]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) })));
}

export async function choose(page, menu, item) {
  await page.locator(".menu > summary", { hasText: menu }).click();
  await page.locator(".menu[open]").getByRole("button", { name: item }).first().click();
}

export async function downloaded(page, act) {
  const [download] = await Promise.all([page.waitForEvent("download"), act()]);
  return readFileSync(await download.path());
}

export const exported = (page, item) => downloaded(page, () => choose(page, "Export", item));
export const shownResult = async (page) => JSON.parse(await exported(page, "Result (JSON)"));
export const tab = (page, name) => page.getByRole("tab", { name }).click();

/** A folder with these files, removed after the test. */
export function folderWith(test, files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "tracktree-"));
  test.after(() => rmSync(folder, { recursive: true }));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

export function commandLine(test, files, ...args) {
  return execFileSync(process.env.TRACKTREE, args, { cwd: folderWith(test, files), encoding: "utf8", maxBuffer: 1e9, stdio: "pipe" });
}

/** Weekly prices of an index and of assets that follow it loosely. */
export function pricesCsv(names = ["Index", "Alpha", "Beta", "Gamma"], weeks = 80) {
  let seed = 1;
  const noise = () => (seed = (seed * 16807) % 2147483647) / 2147483647 - 0.5;
  let prices = names.map(() => 100);
  const lines = [["date", ...names].join(",")];
  for (let week = 0; week < weeks; week++) {
    lines.push([new Date(Date.UTC(2000, 0, 7 + 7 * week)).toISOString().slice(0, 10), ...prices.map((price) => price.toFixed(4))].join(","));
    const market = 0.001 + 0.08 * noise();
    prices = prices.map((price, column) => price * (1 + market + (column ? 0.04 * noise() : 0)));
  }
  return lines.join("\n");
}

/** A server and a browser for a whole file of tests. */
export async function shared(base = "/") {
  const [site, browser] = [await serve(SITE, base), await launch()];
  after(async () => {
    await browser.close();
    site.close();
  });
  return { site, browser };
}

/** A server of one test's own. */
export async function ownSite(test, folder, base) {
  const site = await serve(folder, base);
  test.after(site.close);
  return site;
}

export const example = (name = "track-2008") => JSON.parse(readFileSync(`examples/${name}.json`, "utf8"));
export const exampleFiles = () => ({ "us-industries.csv": readFileSync("examples/us-industries.csv", "utf8") });
export const linkTo = (url, study) => `${url}#${new URLSearchParams({ study: JSON.stringify(study) })}`;
export const savedStudy = async (page) => String(await downloaded(page, () => choose(page, "Project", "Save the study alone")));
export const saved = async (page) => JSON.parse(await savedStudy(page));
export const sees = (page, text) => page.getByText(text).first().waitFor();

/** Waits for a message with this code, and with the names or numbers that it must give. */
export const told = (page, code, facts) => page.locator(`[data-code="${code}"]`, { hasText: facts }).first().waitFor();
export const isRecorded = (page) => page.locator("[data-recorded]").waitFor();

export async function sweepDone(page) {
  await page.locator("#sweep-status", { hasText: /^(\d+) of \1 points/ }).waitFor();
}

/** The page's result must be the command line's for the study that the page saves. */
export async function assertSameAsCommandLine(test, page, files) {
  const native = commandLine(test, { ...files, "study.json": await savedStudy(page) }, "run", "study.json");
  const shown = await shownResult(page);
  assert.deepEqual(shown, JSON.parse(native));
  return shown;
}

/** Waits for the goal that is proposed for new data, and runs it. */
export async function runProposal(page, benchmark) {
  await told(page, "benchmark_suggested", benchmark);
  await page.locator("#run").click();
  await settled(page, /Running|Up to date|Not run/);
}

/** A chart's downloads are in a menu. */
export function saveChart(page, chart, kind) {
  return downloaded(page, async () => {
    await chart.locator(".menu > summary").click();
    await chart.getByRole("button", { name: kind }).click();
  });
}

/** The app on a user's own prices, under the title "Mine". */
export async function withOwnProject(test, browser, url) {
  const page = await openApp(test, browser, url);
  await upload(page, { "prices.csv": pricesCsv() });
  await runProposal(page);
  await set(page, "title", "Mine");
  await settled(page);
  return page;
}

export const press = (page, name) => page.getByRole("button", { name, exact: typeof name === "string" }).first().click();

/** Waits until a reload would find the open project. */
export const isStored = (page) => page.locator("#keeping[data-stored]").waitFor();

export async function reload(page) {
  await isStored(page);
  await page.reload();
  await settled(page);
}

/** The app on a study, opened from its file. */
export async function withStudyFile(test, browser, url, study, files = { "prices.csv": pricesCsv() }) {
  const page = await openApp(test, browser, url);
  await upload(page, { "study.json": JSON.stringify(study), ...files });
  await page.getByRole("heading", { level: 1, name: study.title ?? `Following ${study.data.benchmark}` }).waitFor();
  await page.getByRole("button", { name: `Remove ${study.data.files[0]}` }).waitFor();
  await settled(page);
  return page;
}

/** What the files of these requests weigh with gzip. */
export function gzippedBytes(requests) {
  const files = new Set(requests.map((request) => request.split(" ")[1].replace(/\/$/, "/index.html")));
  return [...files].reduce((sum, file) => sum + gzipSync(readFileSync(SITE + file)).length, 0);
}
