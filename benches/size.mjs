// What the first chart needs, compressed, and how soon it is drawn.

import { gzippedBytes } from "../tests/browser/support.mjs";
import { inBrowser, printHead, printRow } from "./support.mjs";

await inBrowser(async (page, site) => {
  site.requests.length = 0;
  await page.goto(site.url);
  const drawn = await page.waitForFunction(() => document.getElementById("status")?.textContent === "Up to date" && performance.now(), null, { polling: 10 });
  printHead("The opening example", ["files", "KB with gzip", "seconds to the finished chart"]);
  printRow([new Set(site.requests).size, (gzippedBytes(site.requests) / 1000).toFixed(0), ((await drawn.jsonValue()) / 1000).toFixed(2)]);
});
