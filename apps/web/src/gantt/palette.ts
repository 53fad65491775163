import { MACHINE_STATES } from "#simulation/state";
import type { Chart, ChartLot } from "./chart";

export const ORDER_COLOURS = 10;
const NAMES = [
  "surface",
  "sunken",
  "line",
  "ink",
  "muted",
  "accent",
  "on-accent",
  "bad",
  "moved",
  "frozen",
  "break",
  "on-lot",
  ...MACHINE_STATES,
] as const;

export type Palette = Record<(typeof NAMES)[number], string> & {
  font: string;
  orders: string[];
  hatches: Record<"setup" | "maintenance" | "down" | "away", CanvasPattern | string>;
};

export function colourOf({ orders }: Palette, { colouring }: Chart, lot: ChartLot): string {
  return orders[colouring ? colouring.colourOf(lot) : colourIndexOf(lot.order)];
}

/** The same in every chart. Orders with consecutive numbers differ. */
function colourIndexOf(order: string): number {
  let hash = 0;
  for (let at = 0; at < order.length; at++) hash = (hash * 31 + order.charCodeAt(at)) % 1_000_003;
  return hash % ORDER_COLOURS;
}

/** A canvas knows nothing of CSS variables, so this asks the browser what the theme makes of them. */
export function paletteOf(canvas: HTMLCanvasElement): Palette {
  const resolve = (name: string): string => {
    canvas.style.color = `var(--${name})`;
    return getComputedStyle(canvas).color;
  };
  const colours = Object.fromEntries(NAMES.map((name) => [name, resolve(name)])) as Record<
    (typeof NAMES)[number],
    string
  >;
  return {
    ...colours,
    font: getComputedStyle(canvas).fontFamily,
    orders: Array.from({ length: ORDER_COLOURS }, (_, index) => resolve(`order-${index}`)),
    hatches: {
      setup: hatch(colours.surface, 4, 1.3),
      maintenance: hatch(colours.maintenance, 7, 1.4),
      away: hatch(colours.setup, 6, 1.4),
      down: hatch(colours.down, 7, 2),
    },
  };
}

function hatch(colour: string, size: number, lineWidth: number): CanvasPattern | string {
  const pen = new OffscreenCanvas(size, size).getContext("2d");
  if (!pen) return colour;
  Object.assign(pen, { strokeStyle: colour, lineWidth });
  for (const shift of [-size, 0, size]) {
    pen.moveTo(shift - 1, size + 1);
    pen.lineTo(shift + size + 1, -1);
  }
  pen.stroke();
  return pen.createPattern(pen.canvas, "repeat") ?? colour;
}
