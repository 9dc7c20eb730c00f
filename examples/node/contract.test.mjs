// A bank's tests in Node 20 or later, with nothing to install. See README.md.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { beforeEach, test } from "node:test";

const LASTRO = process.env.LASTRO_URL ?? "http://127.0.0.1:7400";
const BROKER = "33333333";
const CONTRACT = await readFile(new URL("../fx/1-contract.xml", import.meta.url)); // in its place, what your code writes

async function call(method, path, body) {
  const response = await fetch(LASTRO + path, { method, body: JSON.stringify(body) });
  const answer = await response.json();
  assert.ok(response.ok, answer.error);
  return answer;
}

async function send(xml) {
  const response = await fetch(`${LASTRO}/rsfn`, { method: "POST", body: xml });
  return { status: response.status, xml: await response.text() };
}

const field = (xml, tag) => xml.match(`<${tag}[^>]*>([^<]*)<`)?.[1];

beforeEach(() => call("POST", "/reset"));

test("the broker gets a copy of the contract", async () => {
  const waiting = call("GET", `/rsfn/outbox/${BROKER}?code=CAM0021R2&wait=30`);

  const reply = await send(CONTRACT);

  assert.equal(reply.status, 200, reply.xml);
  const { messages } = await waiting;
  assert.equal(field(messages[0].xml, "RegOpCaml"), field(reply.xml, "RegOpCaml"));
});

test("a refused contract reaches no one", async () => {
  await call("POST", "/faults", { kind: "refuse", code: "CAM0021", error: "ECAM0503", tag: "DtLimLiquid" });

  const reply = await send(CONTRACT); // the same NUOp, which the reset has freed

  assert.equal(reply.status, 422);
  assert.match(reply.xml, /<DtLimLiquid CodErro="ECAM0503">/);
  assert.deepEqual(await call("GET", `/rsfn/outbox/${BROKER}`), { messages: [] });
});
