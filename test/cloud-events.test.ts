import { cloudEventIn } from "#messaging/cloud-events";
import { parseEvent } from "#model/events";
import { scratch } from "#test/cli";
import { scenario } from "#test/scenarios";
import { cloudEvent, serve, type Served } from "#test/server";
import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";

const files = scratch();
const EVENTS = "/api/plants/test/events";
const block = { machine: "M1", from: 5000, to: 5010 };
const base64 = (data: unknown) => Buffer.from(JSON.stringify(data)).toString("base64");
const encoded = (data_base64: unknown) => ({ ...cloudEvent("machine.blocked", {}), data: undefined, data_base64 });
const headersOf = (prefix: string, id: string) => ({
  [`${prefix}specversion`]: "1.0",
  [`${prefix}id`]: id,
  [`${prefix}source`]: "erp",
  [`${prefix}type`]: "shoptwin.machine.blocked",
});

describe("over HTTP", () => {
  let server: Served;
  const post = (body: unknown, headers = {}) => server.request("POST", EVENTS, body, headers);
  beforeAll(async () => {
    server = await serve([files.write("plant.json", scenario()), "--data", files.path("data"), "--speed", "0"]);
  });
  afterAll(() => server.stop());

  test.each([
    ["42", "42", "application/json"],
    ["Pr%C3%BCfung%207%25", "Prüfung 7%", "application/json; charset=utf-8"],
    ['"a \\"b\\""', 'a "b"', "application/octet-stream"],
    ["100%", "100%", ""],
  ])("a binary event with the id %s is the structured one with the id %s", async (header, id, type) => {
    const first = await post(block, { ...headersOf("ce-", header), "content-type": type });
    expect(first).toMatchObject({ status: 202, body: { accepted: 1 } });
    expect((await server.log()).find((entry) => entry.id === id)).toMatchObject({ source: "erp", data: block });
    expect((await post(cloudEvent("machine.blocked", block, id))).body).toEqual({ accepted: 0, duplicates: 1 });
  });

  test("reads data_base64, alone and in a batch", async () => {
    expect((await post(encoded(base64(block)))).body.accepted).toBe(1);
    const batch = [encoded(base64(block)), { ...encoded(base64(block)), data: null }];
    expect((await post(batch, { "content-type": "application/cloudevents-batch+json" })).body.accepted).toBe(2);
  });

  test("takes a whole event by its body, whatever stands beside it", async () => {
    const event = { ...cloudEvent("machine.blocked", block, "whole"), data_base64: "!", time: "yesterday" };
    expect((await post(event, headersOf("ce-", "other"))).body.accepted).toBe(1);
    expect((await server.log()).map(({ id }) => id)).toContain("whole");
  });

  test.each([
    [block, headersOf("ce-", ""), "ce-id: this header is missing"],
    [{ ...block, machine: "M9" }, headersOf("ce-", "x"), 'data.machine: unknown machine "M9"'],
    [[encoded("a!b")], {}, "[0].data_base64: is not base64"],
    [encoded(btoa("<xml/>")), {}, "data_base64: must hold JSON"],
  ])("names the fault in %j", async (body, headers, detail) => {
    expect(await post(body, headers)).toMatchObject({ status: 400, body: { detail: expect.stringContaining(detail) } });
  });
});

test("a Kafka message has the same forms", () => {
  const time = "2027-03-01T06:00:00Z";
  const read = (value: unknown, headers = {}) =>
    parseEvent(cloudEventIn({ value: Buffer.from(JSON.stringify(value)), headers }));
  const expected = { source: "erp", id: "a%20b", type: "machine.blocked", time: Date.parse(time), data: block };
  expect(read(block, { ...headersOf("ce_", "a%20b"), ce_time: time })).toEqual(expected);
  expect(read({ ...encoded(base64(block)), id: "a%20b", time })).toEqual(expected);
});

test.each([
  ["2027-03-01T07:00:00.250123456+01:00", Date.UTC(2027, 2, 1, 6, 0, 0, 250)],
  ["2027-03-01t06:00:00z", Date.UTC(2027, 2, 1, 6)],
  ["2027-03-01 01:00-0500", Date.UTC(2027, 2, 1, 6)],
  ["2027-03-01T06:00:00", undefined],
  ["2027-02-30T06:00:00Z", undefined],
  [1803880800, undefined],
  [null, undefined],
])("an event's time %j is the instant %j", (time, instant) => {
  expect(parseEvent({ ...cloudEvent("machine.blocked", block), time }).time).toBe(instant);
});
