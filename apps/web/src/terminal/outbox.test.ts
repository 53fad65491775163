import { expect, test } from "@jest/globals";
import { lastStanding, notYetShown, Outbox, type Line } from "./outbox";

interface Event {
  id: string;
  type: string;
  data: { name?: string; id?: string; at: number };
}

/** One browser's storage and a twin, with a line between them that can be made to fail. */
function setUp() {
  const stored = new Map<string, string>();
  const shelf = {
    get length() {
      return stored.size;
    },
    // Browsers list keys in no particular order.
    key: (index: number) => [...stored.keys()].sort()[index],
    getItem: (key: string) => stored.get(key) ?? null,
    setItem: (key: string, value: string) => void stored.set(key, value),
    removeItem: (key: string) => void stored.delete(key),
  };
  const world = {
    time: 100,
    ahead: 0,
    isOffline: false,
    losesAnswers: false,
    statusFor: {} as Record<string, number>,
    log: [] as Event[],
    stored,
    names: () => world.log.map(({ data }) => data.name ?? "undo"),
    tab: () => new Outbox("shop", shelf, line),
    otherPlant: () => new Outbox("shop/2", shelf, line),
  };
  const line: Line = {
    now: () => world.time + world.ahead,
    async ask() {
      if (world.isOffline) throw new Error("no answer");
      const { time, ahead } = world;
      world.ahead = 0;
      return { time, ahead, seq: world.log.length };
    },
    async post(sent) {
      const event = sent as Event;
      const status = world.statusFor[event.data.name ?? ""];
      if (status) throw Object.assign(new Error(`answered ${status}`), { status });
      if (!world.log.some(({ id }) => id === event.id)) world.log.push(event);
      if (world.losesAnswers) throw new Error("no answer");
    },
  };
  return world;
}

const draft = (name: string) => ({
  type: "machine.failed",
  data: { name },
  machine: "SAW",
  text: name,
  after: { isDown: true },
  before: { isDown: false },
});
const statuses = (outbox: Outbox) => outbox.read().reports.map(({ status }) => status);
const last = (outbox: Outbox) => lastStanding(outbox.read().reports, "SAW")?.id ?? "";

test("reports made without a network outlive their tab, and arrive in order with their own times", async () => {
  const world = setUp();
  const names = [..."abcdefghijkl"];
  const closed = world.tab();
  world.isOffline = true;
  for (const name of names) {
    world.time++;
    closed.add(draft(name));
    await closed.send();
  }
  expect(closed.read().obstacle).toBe("network");
  expect(world.otherPlant().read().reports).toEqual([]);
  Object.assign(world, { isOffline: false, time: 500 });
  const reopened = world.tab();
  await reopened.send();
  expect(world.log.map(({ data }) => data)).toEqual(names.map((name, index) => ({ name, at: 101 + index })));
  expect(reopened.read().obstacle).toBeUndefined();
});

test("a report whose answer is lost is sent again as the same event, before any other", async () => {
  const world = setUp();
  const outbox = world.tab();
  for (const name of "ab") outbox.add(draft(name));
  world.losesAnswers = true;
  await outbox.send();
  expect(statuses(outbox)).toEqual(["leaving", "waiting"]);
  world.losesAnswers = false;
  await outbox.send();
  expect(world.names()).toEqual(["a", "b"]);
});

test("two tabs that report and send at once lose nothing, and keep the order", async () => {
  const world = setUp();
  const tabs = [world.tab(), world.tab()];
  [..."abcdef"].forEach((name, index) => tabs[index % 2].add(draft(name)));
  await Promise.all(tabs.map((tab) => tab.send()));
  expect(world.names()).toEqual([..."abcdef"]);
  expect(statuses(world.tab())).toEqual(Array(6).fill("sent"));
});

test("a refused report is kept with its reason, lets the others pass, and can be sent again", async () => {
  const world = setUp();
  const outbox = world.tab();
  world.statusFor.a = 400;
  for (const name of "ab") outbox.add(draft(name));
  await outbox.send();
  const [refused] = world.tab().read().reports;
  expect(refused).toMatchObject({ status: "refused", reason: "answered 400" });
  expect(notYetShown(outbox.read().reports, "SAW", 0).map(({ text }) => text)).toEqual(["b"]);
  Object.assign(world, { statusFor: {}, time: 200 });
  outbox.retry(refused.id);
  await outbox.send();
  expect(world.log[1].data).toEqual({ name: "a", at: 100 });
});

test.each([
  [401, "token"],
  [403, "token"],
  [429, "network"],
  [503, "network"],
])("the answer %i says nothing against a report, so all wait", async (status, obstacle) => {
  const world = setUp();
  const outbox = world.tab();
  world.statusFor.a = status;
  for (const name of "ab") outbox.add(draft(name));
  for (let tries = 0; tries < 5; tries++) await outbox.send();
  expect([statuses(outbox), outbox.read().obstacle]).toEqual([["leaving", "waiting"], obstacle]);
});

test("a report on which the server keeps failing is put aside", async () => {
  const world = setUp();
  const outbox = world.tab();
  world.statusFor.a = 500;
  for (const name of "ab") outbox.add(draft(name));
  await outbox.send();
  expect(world.log).toEqual([]);
  for (let tries = 0; tries < 2; tries++) await outbox.send();
  expect(statuses(outbox)).toEqual(["refused", "sent"]);
});

test("undo drops a report that has not left, and retracts one that may have arrived", async () => {
  const world = setUp();
  const outbox = world.tab();
  world.losesAnswers = true;
  for (const name of "ab") outbox.add(draft(name));
  await outbox.send();
  outbox.undo(last(outbox));
  const first = last(outbox);
  outbox.undo(first);
  world.tab().undo(first);
  expect(last(outbox)).toBe("");
  expect(notYetShown(outbox.read().reports, "SAW", 0).at(-1)?.after).toEqual({ isDown: false });
  world.losesAnswers = false;
  await outbox.send();
  expect(world.names()).toEqual(["a", "undo"]);
  expect(world.log[1]).toMatchObject({ type: "shoptwin.event.retracted", data: { source: "terminal", id: first } });
});

test("nobody is troubled with the refusal of a report that was undone", async () => {
  const world = setUp();
  const outbox = world.tab();
  world.statusFor.a = 503;
  outbox.add(draft("a"));
  await outbox.send();
  outbox.undo(last(outbox));
  world.statusFor.a = 400;
  await outbox.send();
  expect([world.log, outbox.read().reports]).toEqual([[], []]);
});

test("reports keep their true times when the device's clock is put forward between them", async () => {
  const world = setUp();
  const outbox = world.tab();
  outbox.add(draft("a"));
  Object.assign(world, { time: 110, ahead: 5000 });
  outbox.add(draft("b"));
  world.time = 130;
  await outbox.send();
  expect(world.log.map(({ data }) => data.at)).toEqual([100, 110]);
});

test("a sent report is shown until the views include it, and only the latest are kept", async () => {
  const world = setUp();
  const outbox = world.tab();
  for (let index = 0; index < 70; index++) outbox.add(draft(String(index)));
  await outbox.send();
  expect([world.log.length, world.stored.size]).toEqual([70, 60]);
  expect([69, 70].map((seq) => notYetShown(outbox.read().reports, "SAW", seq).length)).toEqual([60, 0]);
});

test("what was sent to a retired plant is not shown in a new one of the same id", async () => {
  const world = setUp();
  const outbox = world.tab();
  outbox.add(draft("a"));
  await outbox.send();
  world.log = [];
  await outbox.send();
  expect([world.log, outbox.read().reports]).toEqual([[], []]);
});
