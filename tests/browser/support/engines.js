// Chromium, Firefox and WebKit behind one small interface.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import puppeteer from "puppeteer-core";
import { launch, newPage } from "./browser.js";
import { findProgram } from "./paths.js";

/**
 * @typedef {object} Engine
 * @property {(url: string) => Promise<unknown>} visit
 * @property {(task: (text: string) => Promise<string>, text: string) => Promise<string>} evaluate
 *   Calls a function in the page.
 * @property {() => Promise<unknown>} close
 */

const PATIENCE_MS = 300_000;

/** @returns {Engine} */
function drive(browser, page) {
  return {
    visit: (url) => page.goto(url),
    evaluate: (task, text) => page.evaluate(task, text),
    close: () => browser.close(),
  };
}

/** @returns {Promise<Engine>} */
export async function chromium() {
  const browser = await launch();
  return drive(browser, await newPage(browser));
}

/** @returns {Promise<Engine>} */
export async function firefox() {
  const executablePath = findProgram("HOMEOLAB_FIREFOX", ["firefox-esr", "firefox"]);
  const browser = await puppeteer.launch({ browser: "firefox", executablePath, protocolTimeout: PATIENCE_MS });
  return drive(browser, await browser.newPage());
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/**
 * WebKitGTK's MiniBrowser on a virtual screen, by the WebDriver protocol.
 * @returns {Promise<Engine>}
 */
export async function webkit() {
  const driverProgram = findProgram("HOMEOLAB_WEBKIT_DRIVER", ["WebKitWebDriver"]);
  const screenFlags = ["-displayfd", "1", "-screen", "0", "1280x900x24", "-nolisten", "tcp"];
  const screen = spawn(findProgram("HOMEOLAB_XVFB", ["Xvfb"]), screenFlags, { stdio: ["ignore", "pipe", "ignore"] });
  const [display] = await once(screen.stdout, "data");
  const port = await freePort();
  const env = { ...process.env, DISPLAY: `:${String(display).trim()}` };
  const driver = spawn(driverProgram, [`--port=${port}`, "--host=127.0.0.1"], { env, stdio: "ignore" });
  const stop = () => [driver, screen].forEach((child) => child.kill());

  async function send(method, path, body) {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method, body: JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`WebKit: ${value.error}: ${value.message}`);
    return value;
  }

  try {
    for (let tries = 0; tries < 100 && !(await send("GET", "/status").catch(() => false)); tries++) await sleep(100);
    const capabilities = { alwaysMatch: { timeouts: { script: PATIENCE_MS } } };
    const session = `/session/${(await send("POST", "/session", { capabilities })).sessionId}`;
    return {
      visit: (url) => send("POST", `${session}/url`, { url }),
      evaluate: (task, text) =>
        send("POST", `${session}/execute/sync`, { script: `return (${task})(arguments[0]);`, args: [text] }),
      close: () => send("DELETE", session).finally(stop),
    };
  } catch (error) {
    stop();
    throw error;
  }
}
