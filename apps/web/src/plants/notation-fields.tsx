import type { DateOrder, DecimalMark } from "#formats/tables/options";
import type { ReactNode } from "react";
import { Select, type Choice } from "../ui/form";

const DATE_ORDERS: Partial<Record<DateOrder, string>> = { dmy: "Day first", mdy: "Month first" };
const DECIMAL_MARKS: Record<DecimalMark, string> = { point: "Point (1.5)", comma: "Comma (1,5)" };

function choicesOf(labels: Record<string, string>): Choice[] {
  return Object.entries({ "": "As the tables suggest", ...labels }).map(([value, label]) => ({ value, label }));
}

/** Settles what tables can leave open. */
export function NotationFields(): ReactNode {
  return (
    <>
      <Select name="dateOrder" label="Date order" choices={choicesOf(DATE_ORDERS)} />
      <Select name="decimal" label="Decimal mark" choices={choicesOf(DECIMAL_MARKS)} />
    </>
  );
}
