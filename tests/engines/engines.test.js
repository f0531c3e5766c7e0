// One link, one result: every lab draws, and gives the shell's numbers, in all three browser engines.
import assert from "node:assert/strict";
import { test } from "node:test";
import { deflateSync } from "node:zlib";
import * as engines from "../browser/support/engines.js";
import { host, labs, shell } from "../browser/support/index.js";

/** Labs whose dense linear algebra agrees only to rounding. All others must match bit for bit. */
const DENSE = new Set(["network"]);

/** Chaos turns one wrong bit of compiled code into another path. The nudge takes every kind of instruction. */
const TYPED = `x' = 10*(y - x) + 1e-3*nudge
y' = x*(28 - z) - y
z' = x*y - 8*z/3
nudge = if(x>0)then(exp(-x)/z)else(sqrt(abs(y))) + max(x, y)*(x<=y) - min(z, 20)*(flr(x)==1) + (flr(y)!=0)*tanh(x)
init x=1
@ total=60`;
const typed = `equations=z1.${deflateSync(TYPED).toString("base64url")}`;

/** Both precisions, every kind of draw, delays, and weights that a spike a step late would change. */
const NETWORK = `@ total = 400ms
neurons E[400], I[100]
  wiener xi
  20ms * dv/dt = -44 - theta - v - ge*v - gi*(v + 80) + 0.3*xi + 2/(1 + exp(-50 - v))
  5ms * dge/dt = -ge
  10ms * dgi/dt = -gi
  5s * dtheta/dt = max(v + 55, -3) - tanh(theta)
  init v = -60 + 10*uniform()
  spike when v > -50 + theta {v = -60}
  refractory 2ms {v}
  every 1ms {ge += 0.01*poisson(0.5)}
end
synapses E -> E, I
  connect probability 0.1
  delay 3ms*uniform()
  20ms * dx/dt = -x
  init w = 0.02*exp(0.3*normal())
  on pre {post.ge += w; x += 1; w *= 0.999}
  on post {w = clip(w + 1e-4*x, 0, 0.1)}
end
synapses I -> E, I
  connect inputs 20
  on pre {post.gi += 0.2}
end`;

const links = [
  ...(await labs()).map((lab) => `lab=${lab.name}`),
  // A chaotic network turns one wrong bit into different spikes.
  "lab=synapse_loss&j=1.75&duration=3s",
  `lab=model#${typed}`,
  `lab=spiking_model#equations=z1.${deflateSync(NETWORK).toString("base64url")}`,
  "lab=model&example=lemasson&method=rk4&dt=0.2ms",
  "lab=loop&sweep_x=w:0:0.99:12&sweep_y=tau3:10ms:100s:12:log&measure=growth_rate,verdict",
];
const expected = new Map();
for (const link of links) expected.set(link, await shell(link));

function assertClose(actual, wanted, path) {
  if (typeof actual === "number" && typeof wanted === "number") {
    const near = Math.abs(actual - wanted) <= 1e-9 * Math.max(1, Math.abs(wanted));
    assert.ok(near, `${path} is ${actual}, and ${wanted} in the shell`);
  } else if (actual instanceof Object && wanted instanceof Object) {
    assert.deepEqual(Object.keys(actual), Object.keys(wanted), path);
    for (const key of Object.keys(wanted)) assertClose(actual[key], wanted[key], `${path}.${key}`);
  } else {
    assert.equal(actual, wanted, path);
  }
}

/** Runs in the page: waits until the element has drawn its result. */
async function awaitResult() {
  const element = document.querySelector("homeo-lab");
  const state = () => element.getAttribute("state");
  for (let waits = 0; waits < 2400 && !["ready", "error"].includes(state()); waits++) {
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  if (state() !== "ready") throw new Error(`${state()}: ${element.shadowRoot?.querySelector("[role=alert]")?.textContent}`);
  return JSON.stringify(element.result);
}

for (const [name, start] of Object.entries(engines)) {
  test(name, async (t) => {
    const { url } = await host(t);
    const engine = await start();
    t.after(engine.close);
    for (const [link, wanted] of expected) {
      await t.test(link, async () => {
        await engine.visit(`${url}embed.html?${link}`);
        const actual = JSON.parse(await engine.evaluate(awaitResult, ""));
        if (DENSE.has(wanted.lab)) assertClose(actual, wanted, "result");
        else assert.deepEqual(actual, wanted);
      });
    }
  });
}
