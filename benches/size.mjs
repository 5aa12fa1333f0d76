// What the first chart needs, compressed, and how soon it is drawn.

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { SITE } from "../tests/browser/support.mjs";
import { inBrowser, printHead, printRow } from "./support.mjs";

await inBrowser(async (page, site) => {
  site.requests.length = 0;
  await page.goto(site.url);
  const drawn = await page.waitForFunction(() => document.getElementById("status")?.textContent === "Up to date" && performance.now(), null, { polling: 10 });
  const files = new Set(site.requests.map((request) => request.split(" ")[1].replace(/\/$/, "/index.html")));
  const bytes = [...files].reduce((sum, file) => sum + gzipSync(readFileSync(SITE + file)).length, 0);
  printHead("The opening example", ["files", "KB with gzip", "seconds to the finished chart"]);
  printRow([files.size, (bytes / 1000).toFixed(0), ((await drawn.jsonValue()) / 1000).toFixed(2)]);
});
