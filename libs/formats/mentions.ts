import type { Path } from "#model/input-error";
import type { Shop } from "#model/shop";
import { placeIn, type Document } from "./document.js";

/**
 * The planner and the twin speak of orders, steps and machines by their ids. This adds to each line of such a message
 * where the user wrote what it is about.
 */
export function withPlaces(message: string, document: Document, shop: Shop): string {
  const lines = (document.tables?.reword(message) ?? message).split("\n").map((line) => {
    const places = pathsIn(line, shop).flatMap((path) => placeIn(document, path) ?? []);
    return places.length > 0 ? `${line}\n  see ${[...new Set(places)].join("; ")}` : line;
  });
  return lines.join("\n");
}

function pathsIn(line: string, { scenario }: Shop): Path[] {
  const { orders = [], products, workshops } = scenario;
  const order = firstNamed(line, orders);
  const product = order < 0 ? firstNamed(line, products) : products.findIndex(({ id }) => id === orders[order].product);
  const own = orders[order]?.steps;
  const { steps = [], alternatives = [] } = products[product] ?? {};
  const other = alternatives.findIndex(({ id }) => id === orders[order]?.routing);
  const step = firstNamed(line.replace(/^.*?\bstep "?|.*/, ""), own ?? alternatives[other]?.steps ?? steps);
  const paths: Path[] = [];
  if (order >= 0)
    paths.push([
      "orders",
      order,
      /deadline/.test(line)
        ? "deadline"
        : /released/.test(line)
          ? "release"
          : / units /.test(line)
            ? "quantity"
            : "order",
    ]);
  if (step >= 0)
    paths.push([
      ...(own ? ["orders", order] : ["products", product]),
      ...(other >= 0 && !own ? ["alternatives", other] : []),
      "steps",
      step,
      ...(/\blots\b/.test(line) ? ["lots"] : []),
    ]);
  const key = /capacity/.test(line) ? ["capacity"] : /\bpauses\b/.test(line) ? ["blocked", 0, "pauses"] : undefined;
  for (const [at, { machines }] of key ? workshops.entries() : []) {
    const machine = firstNamed(line, machines);
    if (machine >= 0) paths.push(["workshops", at, "machines", machine, ...(key ?? [])]);
  }
  return paths;
}

/** The index of the item whose id comes first in the text, as a word of its own; -1 if none does. */
function firstNamed(text: string, items: readonly { id: string }[]): number {
  let best = { index: -1, at: Infinity, length: 0 };
  items.forEach(({ id }, index) => {
    const at = text.indexOf(id);
    if (at < 0 || /[^\s"]/.test(text[at - 1] ?? "") || /[^\s".,:;']/.test(text[at + id.length] ?? "")) return;
    if (at < best.at || (at === best.at && id.length > best.length)) best = { index, at, length: id.length };
  });
  return best.index;
}
