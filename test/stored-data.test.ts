import { scratch } from "#test/cli";
import { fixture } from "#test/scenarios";
import { serve } from "#test/server";
import { expectSameAnswers, expectToGoOn, expectToRecover } from "#test/stored";
import { test } from "@jest/globals";
import { cpSync, readdirSync } from "node:fs";

const files = scratch();

test.each(readdirSync(fixture("data")))("opens the data of release %s, and goes on from it", async (release) => {
  const folder = files.path(release);
  cpSync(fixture(`data/${release}`), folder, { recursive: true });
  const server = await serve(["--data", folder]);
  try {
    await expectSameAnswers(server, folder);
    await expectToGoOn(server);
    for (const { id } of await server.get("/api/plants"))
      if (id.startsWith("stuck-")) await expectToRecover(server, id);
  } finally {
    await server.stop();
  }
});
