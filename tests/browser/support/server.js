// A static server on loopback that can behave like the hosts a site ends up on.
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, normalize } from "node:path";
import { DIST } from "./paths.js";

/** @type {Record<string, string>} */
const TYPES = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".json": "application/json",
  ".mjs": "text/javascript",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/**
 * @typedef {object} ServerOptions
 * @property {string} [root] The folder to serve; `dist/` by default.
 * @property {string} [base] The sub-path that it stands under, such as `/course/lab/`.
 * @property {Record<string, string | Uint8Array>} [pages] Extra files, by path from the sub-path or,
 *   with a leading `/`, from the origin.
 * @property {Record<string, string>} [headers] Headers for every answer.
 * @property {Record<string, string>} [types] MIME types by file ending, such as `{".wasm": "text/plain"}`.
 * @property {boolean} [cors] Whether other origins may read the files.
 * @property {RegExp} [missing] Paths that answer 404 although they exist.
 */

/**
 * @typedef {object} Server
 * @property {string} url The address of the served folder, ending in `/`.
 * @property {string} origin Each server has its own port, and so its own origin.
 * @property {Record<string, string | Uint8Array>} pages The extra files; more can be added at any time.
 * @property {string[]} requests The path of every request so far.
 * @property {() => Promise<void>} close
 */

/**
 * @param {ServerOptions} [options]
 * @returns {Promise<Server>}
 */
export async function serve(options = {}) {
  const { root = DIST, base = "/", pages = {}, headers, types, cors, missing } = options;
  /** @type {string[]} */
  const requests = [];

  /** @param {string} path */
  async function find(path) {
    if (missing?.test(path)) return undefined;
    if (path in pages) return pages[path];
    if (!path.startsWith(base)) return undefined;
    const name = path.slice(base.length);
    return pages[name] ?? readFile(join(root, normalize(`/${decodeURIComponent(name)}`)));
  }

  const server = createServer(async (request, response) => {
    const [asked] = (request.url ?? "/").split("?");
    requests.push(asked);
    const path = asked.endsWith("/") ? `${asked}index.html` : asked;
    const body = await find(path).catch(() => undefined);
    // Browsers ask for an icon unbidden, and would log a 404 as an error of the page.
    const absent = path === "/favicon.ico" ? 204 : 404;
    response.writeHead(body === undefined ? absent : 200, {
      "Content-Type": { ...TYPES, ...types }[extname(path)] ?? "text/plain; charset=utf-8",
      ...(cors && { "Access-Control-Allow-Origin": "*" }),
      ...headers,
    });
    response.end(body);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(undefined)));
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  const origin = `http://127.0.0.1:${port}`;
  return {
    url: origin + base,
    origin,
    pages,
    requests,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
