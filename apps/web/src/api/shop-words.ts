/** The keys and columns that the server's messages name, by what the page calls them. */
const WORDS: Record<string, string> = {
  "clock.origin": "a start date",
  timePerUnit: "time per piece",
  timePerLot: "time per lot",
  maxTime: "longest stay",
  minQuantity: "least quantity",
  maxQuantity: "greatest quantity",
  minBusy: "least busy time",
  maxBusy: "greatest busy time",
  perMachine: "lots per machine",
  transferLots: "transfer lots",
  validFrom: "the first day",
  validTo: "the last day",
  expectedRepair: "expected repair time",
  ...Object.fromEntries(
    ["time_per_unit", "time_per_lot", "total_time", "wait_after", "lead_time", "time_unit", "setup_unit"].map(
      (column) => [column, `"${column.replaceAll("_", " ")}"`],
    ),
  ),
};

/** What stands in quotes is the user's own, and stays. */
export function inShopWords(message: string): string {
  return message.replace(/"[^"]*"|\w+(?:\.\w+)?/g, (word) => (Object.hasOwn(WORDS, word) ? WORDS[word] : word));
}
