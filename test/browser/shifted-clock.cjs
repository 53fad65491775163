// Preloaded into a server, this puts it SHIFTED_BY_MS into the future, so that a test can live through days.
const shift = Number(process.env.SHIFTED_BY_MS);
const now = Date.now;

globalThis.Date = new Proxy(Date, {
  construct: (target, given, kind) => Reflect.construct(target, given.length > 0 ? given : [Date.now()], kind),
});
Date.now = () => now() + shift;
Object.defineProperty(performance, "timeOrigin", { value: performance.timeOrigin + shift });
