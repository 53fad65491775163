import { expect, test } from "@jest/globals";
import { abortedRecords, type FetchedRecord } from "./transactions.js";

/** "a" is a record of producer a, "a!" its abort marker and "a." its commit marker. The first has offset 10. */
const fetched = (text: string): FetchedRecord[] =>
  text.split(" ").map(([producerId, end], at) => ({
    offset: String(10 + at),
    // Any record may have the key of an abort marker.
    key: Buffer.from([0, 0, 0, end === "." ? 1 : 0]),
    isControlRecord: end !== undefined,
    batchContext: { producerId, inTransaction: true },
  }));

test.each([
  ["one inside another", "a b c b! c. a a!", "b11 a10", [10, 11, 15]],
  ["several that began before the fetch", "c b a a! b! c!", "a1 b2 c3", [10, 11, 12]],
  ["a producer that commits in between", "a a! a a. a a a!", "a10 a14", [10, 14, 15]],
])("finds the aborted records of %s", (_, records, list, offsets) => {
  const aborted = list.split(" ").map((own) => ({ producerId: own[0], firstOffset: own.slice(1) }));
  expect(abortedRecords(fetched(records), aborted).map(({ offset }) => Number(offset))).toEqual(offsets);
});
