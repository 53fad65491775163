import { sum } from "#model/collections";
import { shown } from "#model/tolerance";
import { overlap } from "#planner/overlap/overlap";
import { UsageError } from "../exit.js";
import type { ResultOptions } from "../options.js";
import { deliver, table } from "../output.js";

interface Options extends ResultOptions {
  first: number;
  second: number;
  quantity?: number;
  transit: number;
  transfers?: number;
  sizes?: number[];
  whole?: boolean;
}

export async function run(options: Options): Promise<void> {
  const { first, second, transit, sizes, whole } = options;
  const [transfers, quantity] = [sizes ?? options.transfers, options.quantity ?? (sizes && sum(sizes, (size) => size))];
  if (transfers === undefined || quantity === undefined)
    throw new UsageError("give --quantity and --transfers, or --sizes");
  const result = overlap({ first, second, quantity, transit, transfers, whole });
  const side = result.overlap < 0 ? "after" : "before";
  await deliver(options, result, [
    `Overlap ${shown(result.overlap)}: the second operation may start ${shown(Math.abs(result.overlap))} ${side} the first ends.`,
    `Buffer needed: ${shown(result.buffer)} units`,
    "",
    ...table([
      ["transfer", "quantity", "leaves", "arrives", "needed", ""],
      ...result.transfers.map(({ quantity: size, depart, arrive, needed }, at) => [
        String(at + 1),
        ...[size, depart, arrive, needed].map(shown),
        result.binding.includes(at + 1) ? "binding" : "",
      ]),
    ]),
    "",
    ...table([
      ["transfers", "best overlap", "gain"],
      ...result.gains.map((row) => [
        String(row.transfers),
        shown(row.overlap),
        row.gain === null ? "" : shown(row.gain),
      ]),
    ]),
  ]);
}
