import { tidyId } from "#model/ids";
import type { OrderView } from "#twin/views/present";

/** The names that such a label goes by, the best first, in lower case and without punctuation. */
const NAMES = {
  customer: "customer customername kunde kundenname client customerno customernumber kundennr kundennummer",
  drawing: "drawing drawingno drawingnumber zeichnung zeichnungsnr zeichnungsnummer zeichnungnr dwg dwgno",
};

function bare(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

export function labelOf({ labels = {} }: Pick<OrderView, "labels">, kind: keyof typeof NAMES): string | undefined {
  const values = new Map(Object.entries(labels).map(([name, value]) => [bare(name), value]));
  return NAMES[kind]
    .split(" ")
    .map((name) => values.get(name))
    .find(Boolean);
}

/** The one order that a scan means. Barcodes pad with zeros, and scanners lose the case and the punctuation. */
export function orderNamed<T extends { id: string }>(orders: readonly T[], text: string): T | undefined {
  const loose = (id: string): string => bare(id).replace(/^0+(?=.)/, "");
  const tidy = tidyId(text);
  const alike = orders.filter(({ id }) => loose(id) === loose(tidy));
  return (
    orders.find(({ id }) => id === text) ??
    orders.find(({ id }) => id === tidy) ??
    (alike.length === 1 ? alike[0] : undefined)
  );
}

/** The orders whose number, or else whose product or labels, contain the text. */
export function ordersLike(orders: readonly OrderView[], text: string): OrderView[] {
  const has = (own: string): boolean => bare(own).includes(bare(text));
  const described = orders.filter(({ product, labels = {} }) => [product, ...Object.values(labels)].some(has));
  return [...new Set([...orders.filter(({ id }) => has(id)), ...described])];
}
