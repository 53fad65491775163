import { InputError, unknownName } from "#model/input-error";
import type { OrderSpec } from "#model/scenario";
import { DateTime, IANAZone } from "luxon";
import { isoText, momentOfSerial } from "./dates.js";
import type { Findings } from "./findings.js";
import type { TableOptions } from "./options.js";
import { rowsOf, type Row } from "./row.js";
import { folded } from "./sheet.js";
import type { Table } from "./table.js";
import { localText, momentIn } from "./times.js";

export interface Settings {
  id: string;
  name?: string;
  origin?: string;
  timeZone?: string;
}

/** Not the file's name: a copy of the tables is still the same plant. */
const DEFAULT_ID = "plant";
const NAMES = { id: /^id$/, name: /^name$/, origin: /^(origin|start|beginn)$/, time_zone: /^(timezone|zeitzone)$/ };
type Setting = keyof typeof NAMES;

/** An option wins over the settings table. */
export function readSettings(table: Table<"settings"> | undefined, options: TableOptions): Settings {
  const rows = new Map<Setting, Row<"settings">>();
  const known = Object.keys(NAMES) as Setting[];
  for (const row of rowsOf(table)) {
    const text = row.id("setting");
    const setting = known.find((name) => NAMES[name].test(folded(text ?? "")));
    if (text && !setting) row.fault("setting", unknownName("setting", text, known));
    else if (setting && rows.has(setting)) row.fault("setting", `is in row ${rows.get(setting)?.number} already`);
    else if (setting && !row.isBlank("value")) rows.set(setting, row);
  }
  const refuse = (setting: Setting, option: string | undefined, reason: string): undefined => {
    if (option !== undefined) throw new InputError([`--${setting.replace("_", "-")}`], reason);
    return rows.get(setting)?.fault("value", reason);
  };

  const id = options.id ?? rows.get("id")?.id("value") ?? DEFAULT_ID;
  if (id === "" || id.length > 200) refuse("id", id, "needs 1 to 200 characters");
  let timeZone = options.timeZone ?? rows.get("time_zone")?.id("value");
  if (timeZone !== undefined && !IANAZone.isValidZone(timeZone))
    timeZone = refuse(
      "time_zone",
      options.timeZone,
      `unknown time zone "${timeZone}"; use a name such as Europe/Berlin`,
    );
  const cell = options.origin === undefined ? rows.get("origin")?.cell("value") : { text: options.origin };
  const moment =
    cell?.shows && cell.number && cell.number < 1e6
      ? momentOfSerial(cell.number)
      : cell && momentIn(cell.text, options.dateOrder);
  const origin =
    typeof moment === "string"
      ? refuse("origin", options.origin, moment)
      : moment && localText(moment, timeZone ?? "UTC");
  return { id, name: rows.get("name")?.id("value"), origin, timeZone };
}

/** The day of the first release. An order without one can start today. */
export function assumedOrigin(orders: readonly OrderSpec[], timeZone: string | undefined, findings: Findings): string {
  const now = DateTime.now().setZone(timeZone ?? "UTC");
  const today = isoText({ day: 0, seconds: Math.floor(now.toSeconds()) + now.offset * 60 }).slice(0, 10);
  const days = orders.map(({ release }) => (typeof release === "string" ? release.slice(0, 10) : today));
  const origin = days.reduce((a, b) => (b < a ? b : a), days[0] ?? today);
  const why = origin === today ? "today" : "the day of the first release";
  findings.note({ file: "" }, `the plan starts on ${origin}, ${why}; --origin sets another start`);
  return origin;
}
