// A column that is not read may hold what the plan lacks. Planning without it would be wrong in silence.
import { distance } from "fastest-levenshtein";
import { bareNumber, isSerial } from "./bare-dates.js";
import { looksLikeClock } from "./clock-times.js";
import { dateReadings } from "./dates.js";
import { dayOfWeekIn, readingsWithoutYear } from "./partial-dates.js";
import { folded, type Cell, type SheetRow } from "./sheet.js";
import type { OtherColumn, Table } from "./table.js";
import { isMeasure } from "./units.js";
import { specOf } from "./vocabulary.js";
import { minutesIn, roleOf, wordsOf } from "./words.js";

const pattern = (parts: string): RegExp => new RegExp(parts.trim().split(/\s+/).join("|"));

// These are matched against folded headers, in which "due" is "du".
const NO_TIME = pattern(`
  cost price preis kosten eur usd chf wage lohn stundensatz (hourly|machine|labou?r|burden|shop|setup)rate value wert$ weight gewicht length lange width breite
  height hohe diameter durchmesser temp(eratur|$) drawing zeichnung revision ^rev$ version (id|no|nr|number|nummer|code|key)$
  plant werks?$ tools?$ werkzeug$ program$ scrap ausschuss ^pos ^row ^line ^zeile ^seq ^idx index date$ datum$ creat modif
  operators workers persons personen mitarbeiter crew prio (lot|batch)size losgro minlot minqty family familie group gruppe`);
const OTHER_TIME = pattern(`
  lead durchlauf liefer wiederbesch labou?r person ^mann?[hstz] operator actual ^ist ruckgem booked total gesamt sum ^qu
  move transport transit ubergang remain rest overtime last previous old alt$`);
const PAST_DATE = pattern(`
  ^order(ed|date|day|time|entry|week|$) dateorder orderedon ^(po|so|doc|document|posting|booking|transaction|quote)date
  creat enter entry receiv placed issu invoic print export modif updat chang last actual ^ist bestell
  auftrags?(datum|eingang) eingang erfass erstell angeleg anlage ander beleg buchung rechnung druck angebot erdat aedat
  start begin releas freigab drawing zeichnung revision birth material valid gultig stand$ approv sign payment zahlung`);
const DUE_DATE = pattern(`
  ^du(?!r) du(date|by|on|week)?$ deliver ship dispatch despatch need requir request promis commit deadline target wanted ready finish complet
  leadtime ^eta$ ^etd$ ^by$ until termin liefer versand fallig frist wunsch bedarf fertig ^bis abhol (^c|k)w$ week woche`);
const NO_DUE_DATE = pattern(`
  qty quantity menge (id|no|nr|number|nummer|code|note|schein)$ addr adress ant(in|en)?$ shipto ort$ land$ plz zip cost
  kosten price preis method via terms?$ beding delivered shipped geliefert completed finished percent prozent`);

const DONE = pattern(
  "done complete finished produced made good confirmed reported fertig gut gemeldet ruckgem erledigt",
);

/** Records a fault for each unused column that may hold a time, its unit or a due date that the table lacks otherwise. */
export function questionUnused(table: Table): void {
  const { wording } = table.reading;
  for (const other of table.otherColumns().filter(({ isMapped }) => !isMapped)) {
    const doubt =
      timeIn(table, other) ?? dueDateIn(table, other) ?? progressIn(table, other) ?? receiptDateIn(table, other);
    if (!doubt) continue;
    const ways = other.header
      ? `if it does, rename it "${doubt.column}" or ${wording.column(table.name, doubt.column, other.header)}; if not, ${wording.ignore(table.name, other.header)}`
      : `give it a header, such as "${doubt.column}"`;
    const place = { ...table.placeAt(other.position, table.header), columns: table.offer() };
    table.findings.fault(place, `is not read, but may hold ${doubt.what}; ${ways}`);
  }
}

interface Doubt {
  column: string;
  what: string;
}

function timeIn(table: Table, { header, position, cells }: OtherColumn): Doubt | undefined {
  const { columns } = specOf(table.name);
  const times = table.columns.filter((column) => columns[column].kind === "duration");
  if (times.length === 0) return undefined;
  const hasUnits = times.every((column) => table.measuresOf(column).some(({ minutes }) => minutes));
  if (!hasUnits && cells.every(({ text }) => isMeasure(text)) && cells.some(({ text }) => !/^(m|d|w|min)$/i.test(text)))
    return {
      column: table.positionOf("setup") === position - 1 ? "setup_unit" : "time_unit",
      what: "the unit of a time",
    };
  if (!("time_per_unit" in columns) || !mostly(cells, isAmount)) return undefined;

  const [name, roles] = [folded(header), new Set(wordsOf(header).map(roleOf))];
  if (NO_TIME.test(name) || (DONE.test(name) && !/fertigungs/.test(name)) || /[€$£]/.test(header)) return undefined;
  const rows = table.rows.filter((row) => /[1-9]/.test(row.cells[position]?.text ?? ""));
  const lacking = (...own: string[]): SheetRow | undefined =>
    own.some((column) => table.isWithout(column))
      ? undefined
      : rows.find((row) => own.every((column) => !/[1-9]/.test(table.cell(row, column).text)));
  const isSlip = (column: string): boolean => !table.columns.includes(column) && distance(name, folded(column)) <= 2;
  const timeless = lacking("time_per_unit", "time_per_lot", "total_time", "lead_time", "wait_after");
  const isTime =
    roles.has("time") || roles.has("unit") || /zeit|dau?r|stunden|minuten|^vgw/.test(name) || cells.some(hasTimeUnit);
  if ((roles.has("setup") || /^rust|einricht/.test(name) || isSlip("setup")) && !OTHER_TIME.test(name))
    return lacking("setup") && { column: "setup", what: "the setup time" };
  if (timeless) return { column: "time_per_unit", what: `the time that row ${timeless.number} lacks` };
  const slip = ["time_per_unit", "time_per_lot"].find(isSlip);
  if (slip) return { column: slip, what: "a step's time" };
  if (!isTime || OTHER_TIME.test(name)) return undefined;
  const missing = ["time_per_unit", "setup"].find(
    (column) => !table.columns.includes(column) && !table.isWithout(column),
  );
  if (missing === "time_per_unit" && table.columns.includes("total_time")) return undefined;
  return missing === undefined ? undefined : { column: missing, what: "a time that the steps lack" };
}

function dueDateIn(table: Table, { header, position, cells }: OtherColumn): Doubt | undefined {
  if (!("due" in specOf(table.name).columns) || table.isWithout("due")) return undefined;
  const name = folded(header);
  if (PAST_DATE.test(name) && !/deliver|liefer|^du/.test(name)) return undefined;
  const isNamed = (DUE_DATE.test(name) && !NO_DUE_DATE.test(name)) || /^(deu|dew|ude|d.?.?date)$/.test(name);
  const hasDue = (row: SheetRow): boolean => /\d/.test(table.cell(row, "due").text + table.cell(row, "deadline").text);
  if (cells.every(looksLikeClock)) {
    const beside = table.otherColumns().some((own) => own.position === position - 1 && own.cells.some(isDate));
    const isOpen = table.columns.includes("due") && !table.clocks.has("due") && !beside;
    const isTimed = table.rows.some((row) => /:/.test(table.cell(row, "due").text));
    const saysTime = isNamed || /^(time|uhrzeit|zeit|)$/.test(name);
    return isOpen && saysTime && !isTimed ? { column: "due_time", what: "the time of day of the due date" } : undefined;
  }
  const lacking = table.rows.find((row) => /\d/.test(row.cells[position]?.text ?? "") && !hasDue(row));
  if (!lacking) return undefined;
  const isCount = (cell: Cell): boolean => isDate(cell) || /^\+?\d/.test(cell.text);
  const isDue = table.columns.includes("due")
    ? isNamed && mostly(cells, isDate)
    : isNamed
      ? cells.some(isCount)
      : mostly(cells, (cell) => isDate(cell) || (/date|datum/.test(name) && isSerial(bareNumber(cell))));
  return isDue ? { column: "due", what: `the due date that row ${lacking.number} lacks` } : undefined;
}

function progressIn(table: Table, { header, cells }: OtherColumn): Doubt | undefined {
  if (
    table.name !== "operations" ||
    table.isWithout("done") ||
    ["done", "open"].some((own) => table.columns.includes(own))
  )
    return undefined;
  const isDone =
    DONE.test(folded(header)) &&
    !NO_TIME.test(folded(header)) &&
    !wordsOf(header).some((word) => ["time", "unit"].includes(roleOf(word) ?? ""));
  return isDone && mostly(cells, isAmount) && !mostly(cells, isDate)
    ? { column: "done", what: "how many units are done" }
    : undefined;
}

/** Without its date, a delivery would be in stock from the start. */
function receiptDateIn(table: Table, { header, cells }: OtherColumn): Doubt | undefined {
  const { name, columns } = table;
  if (name !== "materials" || !columns.includes("quantity") || columns.includes("date")) return undefined;
  const isPast = /last|letzt|modif|updat|creat|ander|inventur|count|stand$|expir|ablauf|mhd/.test(folded(header));
  return !isPast && !table.isWithout("date") && mostly(cells, isDate)
    ? { column: "date", what: "the date on which the quantity arrives" }
    : undefined;
}

const SAMPLE = 50;

function mostly(cells: readonly Cell[], holds: (cell: Cell) => boolean): boolean {
  const sample = cells.filter(({ text }) => !/^([-–—]|NULL)$/.test(text)).slice(0, SAMPLE);
  return sample.length > 0 && 2 * sample.filter(holds).length >= sample.length;
}

function isAmount(cell: Cell): boolean {
  return cell.shows ? cell.shows === "time" : /^[\d.,:' ]+$/.test(cell.text) || hasTimeUnit(cell);
}

function hasTimeUnit({ text, unit = "", shows }: Cell): boolean {
  const word = /^[\d.,: ]+(?:\p{L}*\.? ?\/ ?)?(\p{L}+)/u.exec(text)?.[1] ?? unit;
  return shows === "time" || (word !== "m" && minutesIn(word) !== undefined);
}

function isDate({ text, shows }: Cell): boolean {
  if (shows) return shows !== "time";
  if (Object.keys(dateReadings(text)).length > 0) return !/^\d{8}$/.test(text) || text.startsWith("20");
  // 15.03 may be a price, and 1/2 a size.
  const isPartial = /\p{L}|\.$/u.test(text) && Object.keys(readingsWithoutYear(text, "end", 0)).length > 0;
  return isPartial || (/^(kw|cw|week|\d{4}-?w)/i.test(text) && dayOfWeekIn(text, "end", 0) !== undefined);
}
