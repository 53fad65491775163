/** How a message tells people to settle what their tables leave open. Those who upload files have no flags. */
export interface Wording {
  decimal(mark?: string): string;
  setDecimal(mark: string): string;
  dateOrder(order: string): string;
  /** Takes a header, by default any, for a column. */
  column(table: string, column: string, header?: string): string;
  /** Does without a column. */
  without(table: string, column: string, header: string): string;
  ignore(table: string, header: string): string;
  sheet(table: string): string;
  startNow: string;
  otherStart: string;
  /** The name of an option, as the subject of a sentence or the place of a fault. */
  option(name: "id" | "origin" | "timeZone" | "column" | "table" | "mapping"): string;
}

const FLAGS: Wording = {
  decimal: (mark) => (mark ? `--decimal ${mark}` : "--decimal"),
  setDecimal: (mark) => `add --decimal ${mark}`,
  dateOrder: (order) => `--date-order ${order}`,
  column: (table, column, header) => `add --column ${table}.${column}=${header ? `"${header}"` : "NAME"}`,
  without: (table, column) => `add --column ${table}.${column}=`,
  ignore: (table, header) => `add --column ${table}.ignore="${header}"`,
  sheet: (table) => `add --table ${table}=NAME`,
  startNow: "add --origin now",
  otherStart: "--origin sets another start",
  option: (name) => `--${name === "timeZone" ? "time-zone" : name}`,
};

const FIRST: Record<string, string> = { dmy: "day", mdy: "month", ymd: "year" };
const FIELDS = { id: "the id", origin: "the start", timeZone: "the time zone" };

const FORM: Wording = {
  decimal: (mark) => (mark ? `the decimal mark "${mark}"` : "choosing the decimal mark"),
  setDecimal: (mark) => `set the decimal mark to ${mark}`,
  dateOrder: (order) => `the date order "${FIRST[order]} first"`,
  column: (_, column, header) => `map ${header ? `"${header}"` : "that header"} to ${column}`,
  without: (_, __, header) => `map "${header}" to ignore`,
  ignore: (_, header) => `map "${header}" to ignore`,
  sheet: (table) => `choose it as the ${table}`,
  startNow: "set the start to today",
  otherStart: "you can set another start",
  option: (name) => FIELDS[name as keyof typeof FIELDS] ?? "the mapping",
};

export function wordingFor({ uploaded }: { uploaded?: boolean }): Wording {
  return uploaded ? FORM : FLAGS;
}
