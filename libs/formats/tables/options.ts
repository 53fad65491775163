import type { Scenario } from "#model/scenario";
import type { DATE_ORDERS, DECIMAL_MARKS, TableMapping } from "#model/table-mapping";

export type DateOrder = (typeof DATE_ORDERS)[number];
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

/** What tables cannot say themselves. All but the last two are flags of the command line, too. */
export interface TableOptions {
  /** The scenario's id. */
  id?: string;
  /** When the plan starts: ISO 8601, "now" or "today". */
  origin?: string;
  /** An IANA name such as Europe/Berlin. */
  timeZone?: string;
  /** Settles dates such as 03/04/2027. */
  dateOrder?: DateOrder;
  /** Settles numbers such as 1.500. */
  decimal?: DecimalMark;
  /** For text that is neither Unicode nor Windows-1252. */
  encoding?: string;
  /** Headers of your own, each as "orders.due=Ship by". "orders.due=" leaves the column out. */
  column?: readonly string[];
  /** Files or sheets with names of your own, each as "orders=Backlog". */
  table?: readonly string[];
  /** The five options above as plain data. They win over it. */
  mapping?: TableMapping;
  /** The scenario of the plant that the tables are for. Its mapping, id and clock hold where nothing else is said. */
  plant?: Scenario;
  /** The files came through the page or the API, so no message names a flag. */
  uploaded?: boolean;
}
