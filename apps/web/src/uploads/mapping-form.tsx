import type { ColumnOffer, Fault } from "#formats/file-error";
import { specOf, type TableName } from "#formats/tables/vocabulary";
import type { TableMapping } from "#model/table-mapping";
import { useState, type ReactNode } from "react";
import { refusal } from "../api/http";
import { Form, Select, type Choice, type Values } from "../ui/form";
import { byName, sentence } from "../ui/words";

/** For the columns whose names do not speak for themselves. */
const GLOSSES: Partial<Record<string, string>> = {
  order: "order number",
  product: "product or part",
  step: "step or operation",
  machine: "machine or work centre",
  due: "due date",
  due_time: "due, time of day",
  release: "release date",
  weight: "weight (importance)",
  done: "done (pieces so far)",
  open: "open (pieces left)",
  setup: "setup time",
  total_time: "total time (whole quantity)",
  per: "per (pieces that a time is for)",
  count: "count (of machines)",
  after: "after (other orders)",
  good: "good pieces",
  scrap: "scrapped pieces",
  label: "label (shown and searched)",
};
const UNITS = { "": "Unit as in the file", s: "Seconds", min: "Minutes", h: "Hours" };
const DATE_ORDERS = { "": "As the tables suggest", dmy: "Day first", mdy: "Month first" };
const DECIMAL_MARKS = { "": "As the tables suggest", point: "Point (1.5)", comma: "Comma (1,5)" };

function choicesOf(labels: Record<string, string>): Choice[] {
  return Object.entries(labels).map(([value, label]) => ({ value, label }));
}

function wordsFor(meaning: string): string {
  return sentence(GLOSSES[meaning] ?? meaning.replaceAll("_", " "));
}

interface Props {
  /** What the user has said so far. */
  mapping: TableMapping;
  faults: readonly Fault[];
  /** The tables that were read without a fault. */
  read?: readonly ColumnOffer[];
  /** From then until `onChange`, what was read of the files is out of date. */
  onEdit(): void;
  onChange(mapping: TableMapping): void;
}

/** Lets a user say what their sheets and headers mean. It stands open where that would mend a fault. */
export function MappingForm({ mapping, faults, read = [], onEdit, onChange }: Props): ReactNode {
  const once = <T extends { table: string }>(all: T[]): T[] => [
    ...new Map(all.map((own) => [own.table, own])).values(),
  ];
  const offers = once([...read, ...faults.flatMap(({ columns }) => columns ?? [])]);
  const sheets = once(faults.flatMap((fault) => fault.sheets ?? []));
  const isNeeded = faults.some(
    (fault) => fault.columns ?? fault.sheets ?? /date order|decimal mark/.test(fault.message),
  );
  const submit = async (values: Values): Promise<void> => {
    const { dateOrder, decimal } = values as TableMapping;
    const chosen = sheets
      .map(({ table }) => [table, values[`sheet-${table}`] ?? ""] as const)
      .filter(([, name]) => name);
    const columns = offers.map((offer): [string, Record<string, string>] => [
      offer.table,
      { ...mapping.columns?.[offer.table], ...changedIn(offer, values, faults) },
    ]);
    onChange({
      dateOrder,
      decimal,
      sheets: { ...mapping.sheets, ...Object.fromEntries(chosen) },
      columns: { ...mapping.columns, ...Object.fromEntries(columns) },
    });
  };
  return (
    <details open={isNeeded}>
      <summary>
        {isNeeded ? "Say what your tables mean. The plant will remember it." : "How the tables are read"}
      </summary>
      <Form
        key={JSON.stringify([offers, sheets])}
        onSubmit={submit}
        onChange={onEdit}
        actions={<button className={isNeeded ? "primary" : undefined}>Read them again</button>}
      >
        {offers.map((offer) => (
          <Headers key={offer.table} offer={offer} said={mapping.columns?.[offer.table]} />
        ))}
        <div className="fields">
          {sheets.map(({ table, names }) => (
            <Select
              key={table}
              name={`sheet-${table}`}
              label={`The ${table} are in`}
              choices={[{ value: "", label: "Choose a sheet" }, ...names.map((name) => ({ value: name, label: name }))]}
            />
          ))}
          <Select
            name="dateOrder"
            label="Date order"
            choices={choicesOf(DATE_ORDERS)}
            defaultValue={mapping.dateOrder}
          />
          <Select
            name="decimal"
            label="Decimal mark"
            choices={choicesOf(DECIMAL_MARKS)}
            defaultValue={mapping.decimal}
          />
        </div>
      </Form>
    </details>
  );
}

/** The headers whose meaning or unit the user has chosen, or was asked to confirm. */
function changedIn({ table, headers }: ColumnOffer, values: Values, faults: readonly Fault[]): Record<string, string> {
  const meanings = headers.map((_, at) => values[`${table}-${at}`]);
  const twice = meanings.find((own, at) => own && !["label", "ignore"].includes(own) && meanings.indexOf(own) < at);
  if (twice) {
    const names = headers.filter((_, at) => meanings[at] === twice).map(({ header }) => `"${header}"`);
    throw refusal("", `${names.join(" and ")} cannot both be ${wordsFor(twice).toLowerCase()}; choose Ignore for one`);
  }
  const changed = headers.flatMap(({ header, meaning }, at) => {
    const [chosen, unit] = [meanings[at], values[`${table}-${at}-unit`]];
    const isAsked = faults.some(({ column, columns }) => column === header && columns?.table === table);
    return chosen && (unit || isAsked || chosen !== meaning) ? [[header, unit ? `${chosen} (${unit})` : chosen]] : [];
  });
  return Object.fromEntries(changed) as Record<string, string>;
}

function Headers({ offer, said = {} }: { offer: ColumnOffer; said?: Record<string, string> }): ReactNode {
  const { table, headers, required } = offer;
  const lacking = required.filter((column) => !headers.some(({ meaning }) => meaning === column));
  return (
    <div className="table mapping">
      <table aria-label={`Headers of the ${table}`}>
        <caption>
          <strong>{sentence(table)} </strong>
          {lacking.length > 0 && <span className="bad">Still needed: {lacking.map(wordsFor).join(", ")}</span>}
        </caption>
        <thead>
          <tr>
            <th>Your header</th>
            <th>Its first values</th>
            <th>It means</th>
          </tr>
        </thead>
        <tbody>
          {headers.map(({ header, samples }, at) => (
            <tr key={at}>
              <th scope="row">
                <span className="clip" title={header}>
                  {header}
                </span>
              </th>
              <td>
                <span className="clip muted">{samples.join(" · ")}</span>
              </td>
              <td>
                <Meaning offer={offer} at={at} unit={/\((\w+)\)$/.exec(said[header] ?? "")?.[1]} />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function Meaning({
  offer: { table, headers, meanings, required },
  at,
  unit,
}: {
  offer: ColumnOffer;
  at: number;
  unit?: string;
}): ReactNode {
  const { header, meaning: current = "" } = headers[at];
  const [meaning, setMeaning] = useState(current);
  const optional = meanings.filter((own) => !required.includes(own)).sort((a, b) => byName(wordsFor(a), wordsFor(b)));
  return (
    <span className="row">
      <select
        name={`${table}-${at}`}
        aria-label={`${header} means`}
        value={meaning}
        onChange={({ target }) => setMeaning(target.value)}
      >
        {!current && <option value="">No special meaning</option>}
        {[...required, ...optional].map((own) => (
          <option key={own} value={own}>
            {wordsFor(own)}
          </option>
        ))}
      </select>
      {specOf(table as TableName).columns[meaning]?.kind === "duration" && (
        <select name={`${table}-${at}-unit`} aria-label={`Unit of ${header}`} defaultValue={unit}>
          {Object.entries(UNITS).map(([value, label]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </select>
      )}
    </span>
  );
}
