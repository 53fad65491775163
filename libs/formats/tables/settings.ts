import { DAY_MS } from "#model/clock";
import { InputError, unknownName } from "#model/input-error";
import type { OrderSpec } from "#model/scenario";
import { DateTime, IANAZone } from "luxon";
import { COST_PER_HOUR_LATE } from "./counterparts.js";
import { dateReadings, isoText, momentOfSerial } from "./dates.js";
import type { TableOptions } from "./options.js";
import type { Reading } from "./reading.js";
import { rowsOf, type Row } from "./row.js";
import { folded } from "./sheet.js";
import type { Table } from "./table.js";
import { localText, momentIn } from "./times.js";

export interface Settings {
  id: string;
  name?: string;
  origin?: string;
  timeZone?: string;
  /** In the currency of the costs. */
  costPerHourLate?: number;
  /** A year's rate, such as 0.08. */
  interest?: number;
  /** The row that gives the origin, if one does. */
  originRow?: Row<"settings">;
}

/** Not the file's name: a copy of the tables is still the same plant. */
const DEFAULT_ID = "plant";
/** A bare number above this is a percentage. */
const HIGHEST_RATE = 0.5;

const NAMES = {
  id: /^id$/,
  name: /^name$/,
  origin: /^(origin|start|beginn)$/,
  time_zone: /^(timezone|zeitzone)$/,
  cost_per_hour_late: COST_PER_HOUR_LATE,
  interest: /^(interest(rate)?|(kalkulations)?zins(satz|en)?)$/,
};
type Setting = keyof typeof NAMES;

/** An option wins over the settings table, and that over the plant's own settings. */
export function readSettings(
  table: Table<"settings"> | undefined,
  options: TableOptions,
  { wording, mapping }: Reading,
): Settings {
  const rows = new Map<Setting, Row<"settings">>();
  const known = Object.keys(NAMES) as Setting[];
  for (const row of rowsOf(table)) {
    const text = row.id("setting");
    const setting = known.find((name) => NAMES[name].test(folded(text ?? "")));
    if (text && !setting) row.fault("setting", unknownName("setting", text, known));
    else if (setting && rows.has(setting)) row.fault("setting", `is in row ${rows.get(setting)?.number} already`);
    else if (setting && !row.isBlank("value")) rows.set(setting, row);
  }
  const refuse = (setting: "id" | "origin" | "time_zone", option: string | undefined, reason: string): undefined => {
    const key = setting === "time_zone" ? "timeZone" : setting;
    if (option !== undefined)
      throw new InputError([options.uploaded ? key : wording.option(key)], reason, wording.option(key));
    return rows.get(setting)?.fault("value", reason);
  };

  const { plant } = options;
  const id = options.id ?? rows.get("id")?.id("value") ?? plant?.id ?? DEFAULT_ID;
  if (id === "" || id.length > 200) refuse("id", id, "needs 1 to 200 characters");
  let timeZone = options.timeZone ?? rows.get("time_zone")?.id("value") ?? plant?.clock.timeZone;
  if (timeZone !== undefined && !IANAZone.isValidZone(timeZone))
    timeZone = refuse(
      "time_zone",
      options.timeZone,
      `unknown time zone "${timeZone}"; use a name such as Europe/Berlin`,
    );
  const cell =
    options.origin === undefined ? rows.get("origin")?.cell("value") : { text: spelledOut(options.origin, timeZone) };
  const moment =
    cell?.shows && cell.number && cell.number < 1e6
      ? momentOfSerial(cell.number)
      : cell && momentIn(cell.text, mapping.dateOrder, wording);
  const origin =
    typeof moment === "string"
      ? refuse("origin", options.origin, moment)
      : moment && localText(moment, timeZone ?? "UTC");
  const originRow = options.origin === undefined ? rows.get("origin") : undefined;
  return {
    id,
    name: rows.get("name")?.id("value") ?? plant?.name,
    origin: origin ?? plant?.clock.origin,
    timeZone,
    costPerHourLate: rows.get("cost_per_hour_late")?.positive("value"),
    interest: rows.get("interest")?.share("value", HIGHEST_RATE) ?? plant?.interest,
    originRow,
  };
}

function localNow(timeZone: string | undefined): string {
  const now = DateTime.now().setZone(timeZone ?? "UTC");
  return isoText({ day: 0, seconds: 60 * (Math.floor(now.toSeconds() / 60) + now.offset) });
}

function spelledOut(origin: string, timeZone: string | undefined): string {
  if (/^now$/i.test(origin)) return localNow(timeZone);
  return /^today$/i.test(origin) ? localNow(timeZone).slice(0, 10) : origin;
}

/** The day near which dates without a year lie: the origin, or else a release that has its year, or else today. */
export function startDayOf({ origin, timeZone }: Pick<Settings, "origin" | "timeZone">, orders?: Table): number {
  if (origin) return Date.parse(origin.slice(0, 10)) / DAY_MS;
  for (const row of orders?.rows ?? []) {
    const { text, shows, number = 0 } = orders?.cell(row, "release") ?? { text: "" };
    const moment = shows ? momentOfSerial(number) : Object.values(dateReadings(text)).at(0);
    if (moment && moment.day > 0 && moment.day < 1e5) return moment.day;
  }
  return Date.parse(localNow(timeZone).slice(0, 10)) / DAY_MS;
}

/** The day of the first release. An order without one can start today, and work in progress is today's. */
export function assumedOrigin(
  orders: readonly Pick<OrderSpec, "release" | "progress">[],
  { findings, wording, timeZone }: Reading,
): string {
  const today = localNow(timeZone).slice(0, 10);
  const days = orders.map(({ release }) => (typeof release === "string" ? release.slice(0, 10) : today));
  const first = days.reduce((a, b) => (b < a ? b : a), days[0] ?? today);
  const origin = first < today && orders.some(({ progress }) => progress) ? today : first;
  const why = origin === today ? "today" : "the day of the first release";
  if (origin < today) findings.warn({ file: "" }, `${pastStart(origin, today)}; to start it now, ${wording.startNow}`);
  else findings.note({ file: "" }, `the plan starts on ${origin}, ${why}; ${wording.otherStart}`);
  return origin;
}

/** A workbook keeps its start while the weeks go by. */
export function warnOfPastSetting(
  { origin = "", originRow }: Settings,
  { findings, wording, timeZone }: Reading,
): void {
  const [day, today] = [origin.slice(0, 10), localNow(timeZone).slice(0, 10)];
  if (originRow && day < today)
    findings.warn(
      originRow.place("value"),
      `${pastStart(day, today)}; to start it now, change this cell or ${wording.startNow}`,
    );
}

function pastStart(day: string, today: string): string {
  const days = (Date.parse(today) - Date.parse(day)) / DAY_MS;
  const ago = days === 1 ? "yesterday" : `${days} days ago`;
  return `the plan starts in the past, on ${day} (${ago}), so an order that is overdue by now can look on time`;
}
