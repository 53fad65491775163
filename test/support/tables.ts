import { FileError } from "#formats/file-error";
import { importTables } from "#formats/tables/import";
import type { TableOptions } from "#formats/tables/options";
import { buildShop } from "#model/shop";
import { utils, write, type BookType } from "@e965/xlsx";

export type Files = Record<string, string | Uint8Array | undefined>;

export const PLANT = {
  machines: "machine,workshop\nSaw,Cutting\nMill,Milling\n",
  routings: "product,step,machine,time_per_unit\nShaft,cut,Saw,2\nShaft,mill,Mill,3\n",
  orders: "order,product,quantity\nA,Shaft,10\n",
};

/** Imports the small plant above with some tables replaced, added or taken away. The result must be a valid scenario. */
export async function imported(files: Files = {}, options: TableOptions = {}) {
  const sources = Object.entries({ ...PLANT, ...files }).flatMap(([name, content]) =>
    content === undefined ? [] : [{ name: name.includes(".") ? name : `${name}.csv`, bytes: Buffer.from(content) }],
  );
  const result = await importTables(sources, "tables", options);
  buildShop(result.scenario);
  return result;
}

export async function refusal(reading: Promise<unknown>): Promise<FileError> {
  const outcome = await reading.catch((error: unknown) => error);
  if (outcome instanceof FileError) return outcome;
  throw outcome instanceof Error ? outcome : new Error(`it was accepted: ${JSON.stringify(outcome)}`);
}

export const faultsOf = async (files: Files, options?: TableOptions) =>
  (await refusal(imported(files, options))).message;

/** A workbook of these sheets. A cell is a value, or a SheetJS cell where it needs a format. */
export function workbook(sheets: Record<string, unknown[][]>, bookType: BookType = "xlsx"): Uint8Array {
  const book = utils.book_new();
  for (const [name, rows] of Object.entries(sheets)) utils.book_append_sheet(book, utils.aoa_to_sheet(rows), name);
  return write(book, { type: "buffer", bookType });
}
