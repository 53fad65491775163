import { Findings } from "./findings.js";
import { Mapping } from "./mapping.js";
import type { TableOptions } from "./options.js";
import { Provenance } from "./provenance.js";
import { counterpartsIn, type Counterparts } from "./counterparts.js";
import { wordingFor, type Wording } from "./wording.js";

const MINUTES_PER_UNIT = { second: 1 / 60, minute: 1, hour: 60 };

/** What holds for all the tables that are read together. */
export interface Reading {
  readonly findings: Findings;
  readonly provenance: Provenance;
  readonly mapping: Mapping;
  readonly wording: Wording;
  readonly uploaded?: boolean;
  /** Durations come out in the units of the plant's clock. */
  readonly minutesPerUnit: number;
  /** The plant is under way, so "in 5 days" no longer counts from its origin. */
  readonly isRunning: boolean;
  readonly counterparts: Counterparts;
  timeZone?: string;
  /** In days since 1970. A date that leaves out its year lies near it. */
  startDay: number;
}

export function beginReading(options: TableOptions): Reading {
  return {
    findings: new Findings(),
    provenance: new Provenance(),
    mapping: new Mapping(options),
    wording: wordingFor(options),
    uploaded: options.uploaded,
    minutesPerUnit: MINUTES_PER_UNIT[options.plant?.clock.unit ?? "minute"],
    isRunning: false,
    counterparts: counterpartsIn(),
    startDay: 0,
  };
}
