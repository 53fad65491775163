/** A record as kafkajs decodes it. */
export interface FetchedRecord {
  offset: string;
  key: Buffer | null;
  isControlRecord: boolean;
  batchContext?: { producerId: string; inTransaction: boolean };
}

export interface AbortedTransaction {
  producerId: string;
  firstOffset: string;
}

/** The type in a control record's key, after its version. */
const ABORT = 0;

/** The records of one fetch that belong to aborted transactions. The broker lists those in the order of their ends. */
export function abortedRecords(
  records: readonly FetchedRecord[],
  aborted: readonly AbortedTransaction[],
): FetchedRecord[] {
  const ahead = aborted.toSorted((a, b) => Number(BigInt(b.firstOffset) - BigInt(a.firstOffset)));
  const aborting = new Set<string | undefined>();
  return records.filter(({ offset, key, isControlRecord, batchContext }) => {
    // A fetch can begin in the middle of several.
    while (ahead.length > 0 && BigInt(ahead[ahead.length - 1].firstOffset) <= BigInt(offset))
      aborting.add(ahead.pop()?.producerId);
    if (!isControlRecord) return batchContext?.inTransaction && aborting.has(batchContext.producerId);
    if (key?.readInt16BE(2) === ABORT) aborting.delete(batchContext?.producerId);
    return false;
  });
}
