import { buildProduct, type Places as ModelPlaces } from "#model/build-product";
import { Clock } from "#model/clock";
import { groupBy } from "#model/collections";
import { InputError } from "#model/input-error";
import { buildOrder, fractionalStep } from "#model/order";
import { parse } from "#model/parse";
import type { Product } from "#model/product";
import { Routings } from "#model/routings";
import { SCENARIO_FORMAT, scenarioSchema, type ProductSpec } from "#model/scenario";
import { buildShop } from "#model/shop";
import { Offers, Overtime } from "#model/overtime";
import { Supplies } from "#model/supplies";
import { shown } from "#model/tolerance";
import { workOf } from "#model/work";
import { readingsOf } from "./numbers.js";
import type { OrderInput } from "./orders.js";
import type { Places } from "./places.js";
import { inTableWords } from "./provenance.js";
import type { Row } from "./row.js";
import type { Routing } from "./steps.js";
import type { Stores } from "./stores.js";

export interface Judged {
  product: Product;
  /** With its defaults filled in. */
  spec: ProductSpec;
}

const NO_CLOCK = new Clock({ unit: "minute", timeZone: "UTC" });

/** Has the model judge each routing and order by itself, so that every fault is reported, and in its row. */
export class Judge {
  private readonly places: ModelPlaces;
  private readonly supplies: Supplies;
  private readonly known = new Map<Routing["steps"], Judged>();

  constructor(places: Places | undefined, { resources = [], materials = [] }: Stores) {
    // A routing is judged by the names alone. What is wrong with those has been reported in their own rows.
    const names = new Set(resources.flatMap(({ id, skills = [] }) => [id, ...skills]));
    const named = {
      resources: [...names].map((id) => ({ id, kind: "crew" as const, count: 1 })),
      materials: materials.map(({ id }) => ({ id, stock: 0 })),
    };
    this.supplies = new Supplies(named, NO_CLOCK, new Overtime(new Offers({}, NO_CLOCK)), []);
    const workshops = (places?.all ?? []).map((own) => ({
      id: own.id,
      machines: own.machines.map(({ id }) => ({ id })),
    }));
    const machines = workshops.length > 0 ? buildShop({ format: SCENARIO_FORMAT, id: "-", workshops }).machines : [];
    this.places = new Map([...groupBy(machines, ({ id }) => id), ...groupBy(machines, ({ workshop }) => workshop)]);
  }

  /** `owner` is the id of its product or order. */
  routing(owner: string, { steps, lags, rows, original, isSound }: Routing): Judged | undefined {
    if (!isSound || this.places.size === 0) return undefined;
    const key = original ?? steps;
    try {
      if (!this.known.has(key)) {
        const spec = parse(scenarioSchema.shape.products.unwrap().element, { id: "-", steps, lags });
        this.known.set(key, { spec, product: buildProduct(spec, this.places, this.supplies, []) });
      }
      return this.known.get(key);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const [list, step = rows.length - 1, name = "inputs"] = error.path;
      return rows[list === "steps" ? Number(step) : 0][0].fault(
        name === "inputs" ? "inputs" : "step",
        `in "${owner}", ${error.reason.replace(/^needs/, "the routing needs")}`,
      );
    }
  }

  /** A product with all its routings; undefined if any of them is faulty. */
  product(id: string, routing: Routing): Product | undefined {
    const main = this.routing(id, routing)?.product;
    const alternatives = [...(routing.alternatives ?? [])].map(([name, own]) => {
      const product = this.routing(`${id}, routing ${name}`, own)?.product;
      return product && { ...product, id, routing: name };
    });
    return main && alternatives.every((own) => own !== undefined) ? { ...main, id, alternatives } : undefined;
  }

  /** Whether the order's quantity can be made. */
  quantity(row: Row<"operations">, product: Product, quantity: number): boolean {
    const step = fractionalStep(product, quantity);
    if (!step) return true;
    const demand = `${quantity} gives step "${step.id}" a fractional demand of ${shown(workOf({ quantity }, step).wanted)}`;
    const { point = 0, comma = 0 } = readingsOf(row.table.cell(row.own, "quantity").text);
    const way = row.table.reading.wording.setDecimal(comma > point ? "comma" : "point");
    const other = Math.max(point, comma) > quantity ? `${way} if it means ${Math.max(point, comma)}, ` : "";
    row.fault("quantity", `${demand}; ${other}change the quantity, or mark the step as divisible in the routings`);
    return false;
  }

  /** Checks what an order says of its steps. It is on the `routing` of its product. */
  references(row: Row<"operations">, product: Product, spec: OrderInput, routing: string): void {
    const { id, quantity, progress, after } = spec;
    try {
      const routings = new Routings(new Map([[id, product]]), this.places, this.supplies);
      buildOrder({ id, product: id, quantity, routing, progress, after }, { clock: NO_CLOCK, routings }, []);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const { findings, provenance } = row.table.reading;
      findings.fault(provenance.placeOf(spec, error.path) ?? row.place("order"), inTableWords(error.reason));
    }
  }
}
