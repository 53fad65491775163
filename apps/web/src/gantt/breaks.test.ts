import { expect, test } from "@jest/globals";
import { restsOf } from "./rests";
import { commonBreaks, TimeScale } from "./time-scale";

const span = (from: number, to: number) => ({ from, to });
const NIGHTS = [span(100, 200), span(300, 400)];

test("a setup or run that spans a night rests in it, but one that overruns its shift does not", () => {
  const stays = [span(90, 210), span(250, 320)];
  expect(restsOf(stays, NIGHTS)).toEqual([{ stay: stays[0], rest: NIGHTS[0] }]);
});

test("only what is off shift for all machines with shifts is hidden, and every time keeps a place of its own", () => {
  const machine = (offShift: typeof NIGHTS) => ({ id: "", offShift, blocked: [], pausing: [], down: [] });
  const hidden = commonBreaks([machine(NIGHTS), machine([]), machine([span(50, 200), span(350, 450)])]);
  expect(hidden).toEqual([span(100, 200), span(350, 400)]);
  const [scale, times] = [new TimeScale(hidden), [40, 150, 250, 500]];
  expect(times.map((time) => scale.placeOf(time))).toEqual([40, 101, 152, 353]);
  expect(times.map((time) => scale.timeAt(scale.placeOf(time)))).toEqual(times);
});
