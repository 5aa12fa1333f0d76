// Firefox and WebKit as the system has them, each as a page with `goto` and `evaluate`.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import puppeteer from "puppeteer-core";
import { onPath } from "./support.mjs";

export async function firefox(test) {
  const browser = await puppeteer.launch({ browser: "firefox", executablePath: onPath("firefox-esr", "firefox") });
  test.after(() => browser.close());
  return browser.newPage();
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

export async function webkit(test) {
  const port = await freePort();
  const driver = spawn("xvfb-run", ["--auto-servernum", "WebKitWebDriver", `--port=${port}`], { detached: true, stdio: "ignore" });
  let session;
  test.after(async () => {
    if (session) await send(session, undefined, "DELETE").catch(() => {});
    process.kill(-driver.pid);
  });
  async function send(path, body, method = "POST") {
    const response = await fetch(`http://127.0.0.1:${port}/${path}`, { method, body: JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${value.error}: ${value.message}`);
    return value;
  }
  for (let tries = 0; !(await send("status", undefined, "GET").catch(() => undefined)); tries++) {
    if (tries === 300) throw new Error("WebKitWebDriver did not start");
    await sleep(100);
  }
  session = `session/${(await send("session", { capabilities: { alwaysMatch: { timeouts: { script: 120_000 } } } })).sessionId}`;
  return {
    goto: (url) => send(`${session}/url`, { url }),
    reload: () => send(`${session}/refresh`, {}),
    evaluate: (act, ...args) => send(`${session}/execute/sync`, { script: `return (${act})(...arguments)`, args }),
  };
}
