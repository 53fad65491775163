// Checks that the server at the given address has its page, the page's script, and a demo plant with a plan.
import assert from "node:assert/strict";

async function get(path) {
  const response = await fetch(new URL(path, process.argv[2]));
  assert.equal(response.status, 200, path);
  return response;
}

const [, script] = /<script[^>]* src="([^"]+)"/.exec(await (await get("/")).text());
assert.match((await get(script)).headers.get("content-type"), /javascript/);
const [demo] = await (await get("/api/plants")).json();
assert.ok((await (await get(`/api/plants/${demo.id}/plan`)).json()).lots.length > 0);
