import { csvText } from "#formats/csv";
import { FileError, systemReason } from "#formats/file-error";
import { templateOf, templateSheets } from "#formats/tables/template";
import { workbookBytes } from "#formats/write-workbook";
import { Clock } from "#model/clock";
import { existsSync } from "node:fs";
import { mkdir, readFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { write } from "../output.js";

const EXAMPLE = new URL("examples/pump-shop/", import.meta.resolve("shoptwin/package.json"));

export async function run(target: string, options: { timeZone?: string }): Promise<void> {
  const timeZone = options.timeZone ?? Intl.DateTimeFormat().resolvedOptions().timeZone ?? "UTC";
  // Refuses a zone that is not known.
  new Clock({ unit: "minute", timeZone });
  const template = await templateOf((table) => readFile(new URL(`${table}.csv`, EXAMPLE), "utf8"), timeZone);
  if (/\.(csv|xls|ods|json|ya?ml)$/i.test(target))
    throw new FileError(target, "name a workbook that ends in .xlsx, or a folder for CSV files");
  const files: [string, string | Uint8Array][] = /\.xlsx$/i.test(target)
    ? [[target, await workbookBytes(templateSheets(template))]]
    : template.map(([table, rows]) => [join(target, `${table}.csv`), csvText(rows)]);
  const existing = files.find(([file]) => existsSync(file));
  if (existing) throw new FileError(existing[0], "exists already; name another place, or remove it first");
  await mkdir(dirname(files[0][0]), { recursive: true }).catch((error: unknown) => {
    throw new FileError(target, `cannot be written: ${systemReason(error)}`);
  });
  for (const [file, content] of files) await write(file, content);
  const quoted = /^[\w./\\:-]+$/.test(target) ? target : `"${target}"`;
  console.log(
    [
      `Wrote an example plant to ${target}, in the time zone ${timeZone}. Put in your own machines, routings and orders, then:`,
      `  shoptwin plan ${quoted} --xlsx plan.xlsx --gantt plan.svg`,
      `  shoptwin serve ${quoted}`,
    ].join("\n"),
  );
}
