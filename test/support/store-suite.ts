import { buildShop } from "#model/shop";
import { UnavailableError } from "#store/errors";
import { keyText } from "#store/keys";
import { HISTORY } from "#store/migrate";
import { restorePlant, restorePlantAt } from "#store/restore";
import { Store } from "#store/store";
import type { Entry } from "#twin/events";
import { evolve } from "#twin/evolve";
import { foundingEntry, plantFrom, Twin } from "#twin/twin";
import type { WhatIfRecord } from "#twin/what-if/record";
import { afterEach, beforeEach, expect, test } from "@jest/globals";
import fc from "fast-check";
import { serialize, deserialize } from "node:v8";
import { scenario } from "./scenarios.js";

export interface Place {
  place: string;
  /** Runs a statement behind the store's back. */
  sql(statement: string): Promise<unknown>;
}

const demand = {
  meanInterarrival: 40,
  products: [{ product: "P", share: 1, quantity: [5, 15] as [number, number], leadTime: 200 }],
};
const shop = buildShop(scenario({ simulation: { demand, runTimeCv: 0.2 } }));
const first = JSON.parse(JSON.stringify(foundingEntry(shop, { policy: "edd" }))) as Entry;
const tick = (seq: number, more = {}): Entry => ({ seq, time: seq, type: "clock.set", data: { speed: seq }, ...more });
const ticks = (from: number, count: number) => Array.from({ length: count }, (_, at) => tick(from + at));
/** Jest's sandbox has a Map of its own, which it tells apart from the one that V8 restores. */
export const comparable = <T>(value: T): T => deserialize(serialize(value));

/** What every store must do. `newPlace` gives an empty database. */
export function storeSuite(newPlace: () => Promise<Place>) {
  let own: Place;
  let store: Store;
  beforeEach(async () => {
    own = await newPlace();
    store = await Store.open(own.place);
    await store.append("test", [first]);
  });
  afterEach(() => store.close());

  test("gives back every text and number as it was, also after reopening", async () => {
    const text = fc.string({ unit: "grapheme", minLength: 1 }).filter((made) => !made.includes("\0"));
    const time = fc.double({ min: 1e-9, max: 1e10, noNaN: true });
    const samples = fc.sample(fc.record({ time, source: text }), { numRuns: 1200, seed: 1 });
    const odd = ["2027-03-15T06:00:00.000Z", "2027-03-15T06:00:00Z", "007", "null", "'; --", "$1 ?"];
    const entries = samples.map((sample, at) =>
      tick(at + 2, { ...sample, id: odd[at] ?? String(at), data: { speed: sample.time, note: "\0\ud800" } }),
    );
    await store.append("test", entries);
    await store.close();
    store = await Store.open(own.place);
    const read: Entry[] = [];
    for await (const entry of store.readAll("test", 1)) read.push(entry);
    expect(read).toEqual(entries);
    expect((await store.known("test", entries as { source: string; id: string }[])).size).toBe(1200);
    expect([await store.plants(), await store.lastSeq("test"), await store.lastSeq("none")]).toEqual([
      ["test"],
      1201,
      0,
    ]);
  });

  test.each([3, 1200])("stores none of %i entries if a second writer has taken one seq", async (count) => {
    await store.append("test", [tick(count + 1)]);
    await expect(store.append("test", ticks(2, count))).rejects.toThrow(UnavailableError);
    expect((await store.read("test", 0, 10)).map(({ seq }) => seq)).toEqual([1, count + 1]);
  });

  test("keeps a write made beside one that fails", async () => {
    const outcomes = await Promise.allSettled([
      store.append("test", [...ticks(2, 600), tick(1)]),
      store.append("other", [first]),
    ]);
    expect(outcomes.map(({ status }) => status)).toEqual(["rejected", "fulfilled"]);
    expect([await store.lastSeq("test"), await store.lastSeq("other")]).toEqual([1, 1]);
  });

  test("holds an event once in each plant", async () => {
    const key = { source: "erp", id: "1" };
    await store.append("test", [tick(2, key)]);
    await store.append("other", [first, tick(2, key)]);
    await expect(store.append("test", [tick(3, key)])).rejects.toThrow(UnavailableError);
    expect([...(await store.known("test", [key, { ...key, id: "2" }, { ...key, source: "mes" }]))]).toEqual([
      keyText(key),
    ]);
  });

  test("restores from a snapshot the state that the whole log gives, and from the log if it cannot trust one", async () => {
    const entries: Entry[] = [];
    const twin = new Twin(plantFrom(comparable(first)), (entry) => entries.push(JSON.parse(JSON.stringify(entry))));
    twin.advance(1000);
    const { seq } = twin.state;
    await store.snapshots.save(twin.state);
    twin.advance(2000);
    await store.append("test", entries);
    const whole = plantFrom(comparable(first));
    for (const entry of entries) evolve(whole, entry);
    const expectWhole = async () =>
      expect(comparable((await restorePlant(store, "test"))!.state)).toEqual(comparable(whole.state));

    const { lots, orders } = (await store.snapshots.load("test"))!;
    expect(lots.size).toBeGreaterThan(0);
    for (const lot of lots.values()) expect(orders.get(lot.order)!.lots).toContain(lot);
    await expectWhole();
    expect((await restorePlantAt(store, "test", seq - 1)).state.seq).toBe(seq - 1);
    expect((await restorePlant(store, "test", 500))!.state.time).toBeLessThanOrEqual(500);

    await own.sql(`UPDATE "Snapshot" SET "version" = 'another'`);
    expect(await store.snapshots.load("test")).toBeUndefined();
    await expectWhole();
    await store.snapshots.save(twin.state);
    await own.sql(`UPDATE "Snapshot" SET "body" = substr("body", 1, 40)`);
    expect(await store.snapshots.load("test")).toBeUndefined();
    await expectWhole();
  });

  test("thins out older snapshots", async () => {
    const { state } = plantFrom(first);
    for (let seq = 40_000; seq <= 400_000; seq += 40_000) await store.snapshots.save({ ...state, seq });
    const kept: number[] = [];
    for (
      let last = await store.snapshots.load("test");
      last;
      last = await store.snapshots.load("test", { seq: last.seq - 1 })
    )
      kept.unshift(last.seq / 1000);
    expect(kept).toEqual([40, 120, 200, 320, 360, 400]);
  });

  test("never moves the published position back", async () => {
    await store.notePublished("test", 7);
    await store.notePublished("test", 3);
    expect(await store.published("test")).toBe(7);
  });

  test("keeps a what-if's first ending", async () => {
    const record = { id: "w", status: "running" } as WhatIfRecord;
    await store.whatIfs.add("test", record);
    expect(await store.whatIfs.update({ ...record, status: "cancelled" })).toBe(true);
    expect(await store.whatIfs.update({ ...record, status: "done" })).toBe(false);
    expect(await store.whatIfs.find("test", "w")).toEqual([
      { record: { id: "w", status: "cancelled" }, aliveAt: null },
    ]);
    await store.whatIfs.remove("test", "w");
    expect(await store.whatIfs.find("test")).toEqual([]);
  });

  test("carries a request and its answer", async () => {
    const requests = store.requests<string, number>();
    const id = await requests.add("test", "speed?");
    expect([await requests.unanswered("test"), await requests.answerTo(id)]).toEqual([
      [{ id, body: "speed?" }],
      undefined,
    ]);
    await requests.answer(id, 60);
    expect([await requests.unanswered("test"), await requests.answerTo(id)]).toEqual([[], 60]);
    await requests.remove(id);
    expect(await requests.answerTo(id)).toBeUndefined();
  });

  test("refuses what a newer release has written", async () => {
    await own.sql(`UPDATE "Entry" SET "version" = 99`);
    await expect(store.read("test", 0, 1)).rejects.toThrow("entry 1 of test was written by a newer shoptwin");
    const history = own.place.includes("://") ? HISTORY.postgresql : HISTORY.sqlite;
    await own.sql(`INSERT INTO "${history}" ("id", "checksum", "migration_name") VALUES ('x', '', '9999_next')`);
    await expect(Store.open(own.place)).rejects.toThrow("newer shoptwin (migration 9999_next)");
  });
}
