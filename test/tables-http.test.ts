import { readWorkbook } from "#formats/tables/read-workbook";
import { workbookBytes } from "#formats/write-workbook";
import { scratch } from "#test/cli";
import { fixture } from "#test/scenarios";
import { serve, type Served } from "#test/server";
import { imported, PLANT } from "#test/tables";
import { afterAll, beforeAll, expect, it } from "@jest/globals";
import { readFileSync } from "node:fs";

const { path } = scratch();
const ORDERS = readFileSync(fixture("tables/clean/orders.csv"), "utf8");
let server: Served;

beforeAll(async () => {
  const plant = [fixture("tables/german-excel"), "--time-zone", "Europe/Berlin", "--id", "werk"];
  server = await serve([...plant, "--speed", "0", "--data", path("data")]);
});
afterAll(() => server.stop());

async function post(table: string | Uint8Array, query = "") {
  const request = { method: "POST", body: Buffer.from(table), headers: { "content-type": "text/csv" } };
  const response = await fetch(`${server.url}/api/plants/werk/orders${query}`, request);
  return { ...((await response.json()) as object), status: response.status };
}
const order = async (id: string) =>
  (await server.get("/api/plants/werk/state")).orders.find((own: { id: string }) => own.id === id);

it("adds only the new rows of the table that the plant was founded on, and only once", async () => {
  const table = `${ORDERS}004714,Lager,10,,2027-03-02 12:00,\n`;
  expect(await post(table)).toMatchObject({ status: 202, accepted: 1, duplicates: 3 });
  expect(await order("004714")).toMatchObject({ quantity: 10, due: 36 * 60 });
  expect(await post(table)).toMatchObject({ status: 202, accepted: 0, duplicates: 4 });
});

it("takes a workbook, and options in the address", async () => {
  const rows = [["B-1", "Lager", 5, "03/04/2027"]];
  const bytes = await workbookBytes([{ name: "Sheet1", header: ["order", "product", "quantity", "Ship by"], rows }]);
  expect(await post(bytes, "?dateOrder=mdy&column=due=Ship+by")).toMatchObject({ status: 202, accepted: 1 });
  expect(await order("B-1")).toMatchObject({ due: 4 * 1440 });
});

it("takes no row of a table that has a fault, or that contradicts the plant", async () => {
  const good = "order,product,quantity\nC-1,Lager,1\n";
  expect(await post(`${good}C-2,Lagr,1\nC-3,Lager,x\n`)).toMatchObject({
    status: 400,
    errors: [
      { row: 3, column: "product" },
      { row: 4, column: "quantity" },
    ],
  });
  expect(await post(`${good}004711,Welle,7\n`)).toMatchObject({ status: 409, errors: [{ row: 3, column: "order" }] });
  expect(await order("C-1")).toBeUndefined();
});

it("imports files without storing anything", async () => {
  const send = (files: Record<string, string>, options = {}) =>
    server.request("POST", "/api/imports", {
      files: Object.entries(files).map(([name, text]) => ({ name, base64: Buffer.from(text).toString("base64") })),
      ...options,
    });
  const tables = { "machines.csv": PLANT.machines, "routings.csv": PLANT.routings, "orders.csv": PLANT.orders };
  const { body } = await send(tables, { id: "new", timeZone: "Asia/Tokyo" });
  expect(body).toMatchObject({ scenario: { id: "new", clock: { timeZone: "Asia/Tokyo" } }, notes: [] });
  expect(body.columns.map(({ table }: { table: string }) => table)).toEqual(
    expect.arrayContaining(["machines", "routings", "orders"]),
  );
  expect((await send({ "p.json": JSON.stringify(body.scenario) })).body).toEqual({ ...body, columns: [] });
  expect(await send({ "p.yaml": "a: 1\na: 2" })).toMatchObject({
    status: 400,
    body: { errors: [{ file: "p.yaml", row: 2, column: 1 }] },
  });
  expect(await send({ "orders.csv": "x".repeat(11e6) })).toMatchObject({ status: 413 });
  expect(await server.get("/api/plants")).toHaveLength(1);
});

it("describes these routes", async () => {
  const { paths, components } = await server.get("/api/openapi.json");
  expect(Object.keys(paths["/api/plants/{id}/orders"].post.requestBody.content)).toHaveLength(2);
  expect(components.schemas.Files.required).toEqual(["files"]);
});

it("hands out the plan as CSV, as a workbook and as a chart", async () => {
  const get = (ending: string) => fetch(`${server.url}/api/plants/werk/plan.${ending}`);
  expect(await (await get("csv")).text()).toMatch(/^Härterei,Ofen,\d,004711,Welle,30,1200,2027-03-0/m);
  const bytes = Buffer.from(await (await get("xlsx")).arrayBuffer());
  expect(readWorkbook({ name: "plan.xlsx", bytes }).map(({ name }) => name)).toContain("Säge 1");
  const chart = await get("svg");
  expect([chart.headers.get("content-type"), await chart.text()]).toEqual([
    "image/svg+xml",
    expect.stringContaining("004711, step 30"),
  ]);
});

it("offers the headers of a list for mapping, and reads it with the answer", async () => {
  const files = [
    { name: "list.csv", base64: Buffer.from("Ticket,qty,op,machine,time_per_lot\nA,1,10,Saw,5\n").toString("base64") },
  ];
  const { status, body } = await server.request("POST", "/api/imports", { files });
  expect([status, body.detail]).toEqual([400, expect.not.stringContaining("--")]);
  expect(body.errors[0].columns).toMatchObject({
    table: "operations",
    headers: { 0: { header: "Ticket", samples: ["A"] } },
  });
  const mapping = { columns: { operations: { Ticket: "order" } } };
  expect((await server.request("POST", "/api/imports", { files, mapping })).body.scenario).toMatchObject({
    orders: [{ id: "A" }],
    tables: mapping,
  });
  const query = `?mapping=${encodeURIComponent(JSON.stringify({ columns: { orders: { Ticket: "order" } } }))}`;
  expect(await post("Ticket,product,quantity\nM-1,Lager,1\n", query)).toMatchObject({ status: 202, accepted: 1 });
});

it("gives a running plant crews and materials from its workbook, and orders that need them", async () => {
  const put = (route: string, files: Record<string, string>) =>
    server.request("PUT", `/api/plants/staffed/${route}`, {
      files: Object.entries(files).map(([name, text]) => ({ name: `${name}.csv`, base64: btoa(text) })),
    });
  const { scenario } = await imported({}, { id: "staffed", origin: "2027-03-01" });
  await server.request("PUT", "/api/plants/staffed", scenario);
  await server.request("POST", "/api/plants/staffed/clock", { speed: 0 });
  const supplies = { resources: "resource,count\nSetter,2\n", materials: "material,quantity\nsteel,90\n" };
  expect(await put("scenario", { ...PLANT, ...supplies })).toMatchObject({ status: 200 });
  const list = "order,quantity,step,machine,time_per_unit,needs,uses\nB,10,10,Saw,2,Setter,steel*2\n";
  expect(await put("orders", { list })).toMatchObject({ status: 200, body: { created: ["B"] } });
  expect(await put("orders", { list: list.replace("steel", "steal") })).toMatchObject({
    status: 400,
    body: { errors: [{ cell: "G2", order: "B" }] },
  });
  expect(await server.get("/api/plants/staffed/state")).toMatchObject({
    resources: [{ id: "Setter", count: 2 }],
    materials: [{ id: "steel", stock: 90 }],
  });
  const bytes = new Uint8Array(await (await fetch(`${server.url}/api/plants/staffed/plan.xlsx`)).arrayBuffer());
  const stock = readWorkbook({ name: "plan.xlsx", bytes }).find(({ name }) => name === "Stock");
  expect(stock?.rows[1].cells[4]?.number).toBe(90);
});
