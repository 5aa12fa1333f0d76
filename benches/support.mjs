// What the browser benchmarks share.

import { launch, serve } from "../tests/browser/support.mjs";

/**
 * Runs `measure` on a blank page of the built site.
 * @param {(page: import("playwright-core").Page, site: Awaited<ReturnType<typeof serve>>) => Promise<void>} measure
 */
export async function inBrowser(measure) {
  const [site, browser] = [await serve(), await launch()];
  site.pages["/blank.html"] = "<!doctype html><link rel=icon href=data:,><title>Benchmark</title>";
  const page = await (await browser.newContext({ serviceWorkers: "block", viewport: { width: 1440, height: 900 } })).newPage();
  page.setDefaultTimeout(600_000);
  try {
    await page.goto(`${site.url}blank.html`);
    await measure(page, site);
  } finally {
    await browser.close();
    site.close();
  }
}

/** @param {(string | number)[]} cells */
export const printRow = (cells) => console.log(`| ${cells.join(" | ")} |`);

/**
 * @param {string} title
 * @param {string[]} columns
 */
export function printHead(title, columns) {
  console.log(`\n${title}\n`);
  [columns, columns.map(() => "---")].forEach(printRow);
}
