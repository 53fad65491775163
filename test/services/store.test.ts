import { Store } from "#store/store";
import { fixture } from "#test/scenarios";
import { serve } from "#test/server";
import { storeSuite } from "#test/store-suite";
import { expectSameAnswers, expectToGoOn } from "#test/stored";
import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";
import { readdirSync } from "node:fs";
import pg from "pg";
import { startPostgres, type Postgres } from "./support/postgres.js";

let postgres: Postgres;
beforeAll(async () => void (postgres = await startPostgres()));
afterAll(() => postgres?.remove());

describe("the store on PostgreSQL", () => {
  storeSuite(async () => {
    const place = await postgres.newDatabase();
    const sql = async (statement: string) => {
      const client = new pg.Client(place);
      await client.connect();
      await client.query(statement).finally(() => client.end());
    };
    return { place, sql };
  });
});

test("servers that start together on an empty database all get it migrated", async () => {
  const url = await postgres.newDatabase();
  const stores = await Promise.all([1, 2, 3].map(() => Store.open(url)));
  expect(await Promise.all(stores.map((store) => store.plants()))).toEqual([[], [], []]);
  await Promise.all(stores.map((store) => store.close()));
});

test("a wrong URL is refused with its cause, and without its password", async () => {
  const url = `${await postgres.newDatabase()}_typo`.replace("shoptwin@", "shoptwin:secret@");
  await expect(Store.open(url)).rejects.toThrow(
    /^cannot open the database of DATABASE_URL: database "\w+_typo" does not exist$/,
  );
});

test.each(readdirSync(fixture("dumps")))("opens the database of release %s, and goes on from it", async (release) => {
  const url = await postgres.newDatabase();
  postgres.restore(url, fixture(`dumps/${release}/dump.sql`));
  const server = await serve([], { DATABASE_URL: url });
  try {
    await expectSameAnswers(server, fixture(`dumps/${release}`));
    await expectToGoOn(server);
  } finally {
    await server.stop();
  }
});
