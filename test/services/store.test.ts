import { Store } from "#store/store";
import { eventually } from "#test/cli";
import { fixture } from "#test/scenarios";
import { serve } from "#test/server";
import { storeSuite } from "#test/store-suite";
import { expectSameAnswers, expectToGoOn } from "#test/stored";
import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";
import { readdirSync } from "node:fs";
import { query, startPostgres, type Postgres } from "./support/postgres.js";

let postgres: Postgres;
beforeAll(async () => void (postgres = await startPostgres()));
afterAll(() => postgres?.remove());

describe("the store on PostgreSQL", () => {
  storeSuite(async () => {
    const place = await postgres.newDatabase();
    return { place, sql: (statement) => query(place, statement) };
  });
});

test("servers that start together on an empty database all get it migrated", async () => {
  const url = `${await postgres.newDatabase()}?schema=new`;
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

const first = { seq: 1, time: 0, type: "clock.set", data: { speed: 1 } } as const;
/** Opens the store, creates a plant if one is named, and lists them all. */
async function plantsAt(url: string, create?: string) {
  const store = await Store.open(url);
  try {
    if (create) await store.append(create, [first]);
    return await store.plants();
  } finally {
    await store.close();
  }
}
async function oldDatabase() {
  const url = await postgres.newDatabase();
  postgres.restore(url, fixture("dumps/0.1.0-floor/dump.sql"));
  return url;
}

describe("DATABASE_URL", () => {
  test("keeps installations in different schemas apart, their notices too", async () => {
    const url = await postgres.newDatabase();
    const [north, south] = [`${url}?schema=North%20works`, `${url}?connection_limit=1&schema=south`];
    expect([await plantsAt(url, "a"), await plantsAt(north, "b"), await plantsAt(south, "c")]).toEqual([
      ["a"],
      ["b"],
      ["c"],
    ]);
    expect(await query(url, `SELECT plant FROM "North works"."Entry"`)).toEqual([{ plant: "b" }]);

    const stores = await Promise.all([north, south].map((own) => Store.open(own)));
    const heard: object[][] = [[], []];
    const sessions = stores.map((store, at) => store.presence<object>((notice) => heard[at].push(notice))!);
    expect((await Promise.all(sessions.map((own) => own.seats()))).flat().map(({ plant }) => plant)).toEqual([
      "b",
      "c",
    ]);
    for (const [at, session] of sessions.entries()) {
      session.announce({ at });
      await eventually(() => heard[at].length > 0);
    }
    expect(heard).toEqual([[{ at: 0 }], [{ at: 1 }]]);
    await Promise.all([...sessions, ...stores].map((own) => own.close()));
  });

  test("does not start empty beside the plants that 0.1.0 stored while it ignored the schema", async () => {
    const url = await oldDatabase();
    await query(url, "CREATE SCHEMA twin");
    await expect(plantsAt(`${url}?schema=twin`)).rejects.toThrow(/kept its plants in "public".\n.*take schema= out/);
    expect(await plantsAt(`${url}?schema=public`)).toContain("shadow");
    expect(await plantsAt(`${url}?schema=twin`)).toEqual([]);
  });

  test("leaves another application's migrations alone, whichever came first", async () => {
    const [used, old] = [await postgres.newDatabase(), await oldDatabase()];
    await query(used, "CREATE TABLE _prisma_migrations (id text, checksum text, migration_name text)");
    for (const url of [used, old]) {
      await query(
        url,
        "INSERT INTO _prisma_migrations (id, checksum, migration_name) VALUES ('x', '', '20250101_init')",
      );
      expect((await plantsAt(url, "new")).length).toBe(url === old ? 11 : 1);
      expect(await plantsAt(url)).toContain("new");
      expect(await query(url, "SELECT migration_name AS name FROM _prisma_migrations")).toEqual([
        { name: "20250101_init" },
      ]);
    }
  });

  test("points to a schema if another application has a table of the same name", async () => {
    const url = await postgres.newDatabase();
    await query(url, 'CREATE TABLE "Plant" (species text)');
    await expect(plantsAt(url)).rejects.toThrow(/"Plant" already exists.*add \?schema=shoptwin/);
    expect(await plantsAt(`${url}?schema=shoptwin`, "a")).toEqual(["a"]);
  });

  test.each(["LATIN1", "SQL_ASCII"])("refuses a database in %s", async (encoding) => {
    const url = await postgres.newDatabase(`ENCODING ${encoding} TEMPLATE template0`);
    await expect(plantsAt(url)).rejects.toThrow(new RegExp(`encoded in ${encoding}.*--encoding UTF8`));
  });

  test.each([
    ['schema=a"b', /schema: must not hold a double quote/],
    ["sslmode=yes", /sslmode: expected one of disable, /],
    ["sslrootcert=missing.pem", /sslrootcert: missing.pem: no such file/],
    ["sslmode=verify-ca", /needs the authority's file/],
    ["connection_limit=many", /connection_limit: expected a whole number/],
  ])("refuses %s", async (parameter, message) => {
    await expect(plantsAt(`${await postgres.newDatabase()}?${parameter}`)).rejects.toThrow(message);
  });

  test("uses TLS as sslmode says", async () => {
    const url = await postgres.newDatabase();
    let tries = 0;
    const outcomeOf = async (parameters: string, address = url) => {
      const name = `try-${++tries}`;
      const store = await Store.open(`${address}?application_name=${name}&${parameters}`).catch(
        (error: Error) => error,
      );
      if (store instanceof Error) return store.message;
      const sql = `SELECT bool_and(ssl) AS ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = '${name}'`;
      const [{ ssl }] = await query(url, sql).finally(() => store.close());
      return ssl ? "encrypted" : "plain";
    };
    expect([await outcomeOf(""), await outcomeOf("sslmode=prefer")]).toEqual(["plain", "plain"]);
    expect(await outcomeOf("sslmode=require")).toMatch(/does not support SSL/);

    const certificate = await postgres.offerTls();
    const cases = {
      "": /^encrypted/,
      "sslmode=disable": /^plain/,
      "sslmode=prefer": /^encrypted/,
      "sslmode=require": /^encrypted/,
      "sslmode=no-verify": /^encrypted/,
      "sslmode=require&sslaccept=strict": /self.signed/,
      "sslmode=verify-full": /self.signed/,
      "ssl=true": /self.signed/,
      [`sslmode=require&sslcert=${certificate}`]: /^encrypted/,
      [`sslmode=verify-ca&sslrootcert=${certificate}`]: /^encrypted/,
    };
    for (const [parameters, outcome] of Object.entries(cases))
      expect([parameters, await outcomeOf(parameters)]).toEqual([parameters, expect.stringMatching(outcome)]);
    const full = `sslmode=verify-full&sslrootcert=${certificate}`;
    expect(await outcomeOf(full, url.replace("127.0.0.1", "localhost"))).toBe("encrypted");
  });
});
