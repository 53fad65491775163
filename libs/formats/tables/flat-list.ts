import { findHeader } from "./header.js";
import type { Mapping } from "./mapping.js";
import type { Sheet } from "./sheet.js";

/**
 * How much a sheet looks like a flat list of operations, whatever it is called. An orders table may name a step or a
 * machine too, but it has no times and no order twice.
 */
export function looksFlat({ rows }: Sheet, mapping: Mapping): "yes" | "perhaps" | "no" {
  const { index, positions } = findHeader(rows, "operations", mapping.choicesFor("operations"));
  const hasTime = ["time_per_unit", "time_per_lot", "total_time", "setup"].some((column) => positions.has(column));
  const signs = [positions.has("step"), positions.has("machine"), hasTime].filter(Boolean).length;
  const at = positions.get("order");
  if (signs === 0) return "no";
  if (at === undefined) return positions.has("quantity") ? "perhaps" : "no";
  if (signs === 3) return "yes";
  const ids = rows.slice(index + 1).map(({ cells }) => cells[at]?.text);
  const repeats = new Set(ids).size < ids.length && (positions.has("machine") || hasTime);
  if (signs === 2) return hasTime || repeats ? "yes" : "no";
  return repeats && !positions.has("position") && ids.length >= 2 * new Set(ids).size ? "perhaps" : "no";
}
