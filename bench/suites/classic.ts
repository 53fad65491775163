import type { ClassicFormat } from "#formats/classic";
import { sum } from "#model/collections";
import { join, parse } from "node:path";
import { checkedRun, cpSatObjective, csvRows, percent, scratch, seconds, shoptwin, startTable } from "../harness.js";

const SECONDS = "10";

/** The public instances of one set, against their best known makespans and against CP-SAT. */
export async function classic(data: string, set: string): Promise<void> {
  const row = startTable(
    `${set}, ${SECONDS} s each`,
    "Instance",
    "Best known",
    "shoptwin",
    "Above",
    "Took",
    "CP-SAT",
    "Above",
  );
  const gaps: [number, number][] = [];
  for (const instance of csvRows(join(data, "benchmarks/bounds.csv")).filter((own) => own.set === set)) {
    const [file, format, best] = [
      join(data, "benchmarks", instance.file),
      instance.format as ClassicFormat,
      Number(instance.best_known),
    ];
    const ours = await checkedRun("plan", file, ["--time", SECONDS, "--workers", "2"], format);
    await shoptwin("convert", file, "--from", format, "--out", scratch("instance.json"));
    const theirs = await cpSatObjective(scratch("instance.json"), SECONDS);
    const [ourGap, theirGap] = [ours.objective / best - 1, theirs / best - 1];
    gaps.push([ourGap, theirGap]);
    row(
      parse(file).name,
      best,
      ours.objective,
      percent(ourGap, 2),
      seconds(ours.seconds),
      theirs || "no plan",
      theirs ? percent(theirGap, 2) : "",
    );
  }
  const mean = (side: 0 | 1): string => {
    const known = gaps.map((pair) => pair[side]).filter((gap) => !Number.isNaN(gap));
    return `**${percent(sum(known, (gap) => gap) / known.length, 2)}**`;
  };
  row("**Mean**", "", "", mean(0), "", "", mean(1));
}
