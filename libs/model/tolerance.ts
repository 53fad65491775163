/** Times and quantities this close count as equal. */
export const TOLERANCE = 1e-3;

/** Rounding noise. Code that builds plans compares with this, so that it never leans on the tolerance. */
export const NOISE = 1e-7;

export function isWhole(quantity: number): boolean {
  return Math.abs(quantity - Math.round(quantity)) < 1e-6;
}

/** A number as it appears in messages. */
export function shown(value: number): string {
  return String(Number(value.toFixed(3)));
}
