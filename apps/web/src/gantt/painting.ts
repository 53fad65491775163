import type { PlantTime } from "../time/plant-time";
import type { Chart } from "./chart";
import type { Frame } from "./frame";
import type { Pen } from "./pen";

export interface Painting {
  pen: Pen;
  frame: Frame;
  chart: Chart;
  time: PlantTime;
  now: number;
}
