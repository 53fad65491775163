import { scratch, shoptwin } from "#test/cli";
import { expect, it } from "@jest/globals";
import { mkdirSync } from "node:fs";

const { path, write } = scratch();

function folder(name: string, tables: Record<string, string>) {
  mkdirSync(path(name));
  for (const [table, text] of Object.entries(tables)) write(`${name}/${table}.csv`, text);
  return path(name);
}

const OVEN = {
  machines: "machine,kind,Kapazität\nSaw,,\nOven,batch,100\n",
  routings: "product,step,machine,time_per_lot\nShaft,cut,Saw,2\nShaft,harden,Oven,240\n",
  orders: "order,product,Menge\nA,Shaft,10\nB,Shaft,250\n",
};

it("shows what the planner finds in the rows that it comes from", async () => {
  const tables = folder("oven", OVEN);
  for (const [code, ...args] of [
    [3, "plan", "--effort", "1"],
    [3, "simulate"],
    [0, "check"],
  ] as const) {
    const result = await shoptwin(args[0], tables, ...args.slice(1));
    expect(result.code).toBe(code);
    expect(result.stderr).toMatch(/B cannot make 250.*allow 3 lots/);
    expect(result.stderr).toMatch(
      /orders.csv, row 3, column "Menge".*routings.csv, row 3, column "max_lots".*machines.csv, row 3/,
    );
    expect(result.stderr).not.toContain("lots.max");
  }
});

it("reads a mapping from a file, and keeps it in the scenario", async () => {
  const tables = folder("mapped", { ...OVEN, orders: "Ticket,product,Menge,Ship by\nA,Shaft,10,03/04/2027\n" });
  const mapping = write("headers.yaml", "dateOrder: mdy\ncolumns:\n  orders: { Ticket: order }\n");
  const { stdout } = await shoptwin("import", tables, "--mapping", mapping, "--column", "orders.due=Ship by", "--json");
  expect(JSON.parse(stdout)).toMatchObject({
    orders: [{ id: "A", due: "2027-03-04" }],
    tables: { dateOrder: "mdy", columns: { orders: { Ticket: "order", "Ship by": "due" } } },
  });
  const { code, stderr } = await shoptwin("import", tables, "--mapping", write("wrong.yaml", "colums: {}\n"));
  expect([code, stderr]).toEqual([2, expect.stringMatching(/wrong.yaml:1:.*did you mean "columns"/)]);
});
