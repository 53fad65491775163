import type { ModeSpec, NeedSpec, StepSpec, UseSpec } from "#model/scenario";
import { amount } from "../ui/words";

type Entry = StepSpec["machines"][string];

const DURING = { setup: " for the setup", run: " for the run", all: "" };

/** The ways in which a step runs on one machine or workshop. */
export function modesAt(entry: Entry): ModeSpec[] {
  return [entry].flat();
}

/** One mode stays one, and a list a list. */
export function withEachMode(entry: Entry, change: (mode: ModeSpec, index: number) => ModeSpec): Entry {
  return Array.isArray(entry) ? entry.map(change) : change(entry, 0);
}

/** A machine's only mode needs no name. */
export function modeName(entry: Entry, index: number): string | undefined {
  const modes = modesAt(entry);
  return modes.at(index)?.name ?? (modes.length > 1 ? `mode ${index + 1}` : undefined);
}

export function needsText(needs: readonly NeedSpec[] = []): string[] {
  return needs.map(
    (own) => `${own.amount === 1 ? "" : `${amount(own.amount)} × `}${own.resource}${DURING[own.during]}`,
  );
}

export function usesText(uses: readonly UseSpec[] = []): string[] {
  return uses.flatMap(({ material, perUnit, perLot }) => [
    ...(perUnit > 0 ? [`${amount(perUnit, 3)} ${material} per piece`] : []),
    ...(perLot > 0 ? [`${amount(perLot, 3)} ${material} per lot`] : []),
  ]);
}

export function costsText({ costPerUnit, costPerLot }: ModeSpec): string[] {
  return [
    ...(costPerUnit ? [`costs ${amount(costPerUnit)} per piece`] : []),
    ...(costPerLot ? [`costs ${amount(costPerLot)} per lot`] : []),
  ];
}
