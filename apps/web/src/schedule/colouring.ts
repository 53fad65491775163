import { byId, groupBy } from "#model/collections";
import { routingSpecOf } from "#model/routings";
import type { StepSpec } from "#model/scenario";
import type { OrderView, PlanView } from "#twin/views/present";
import { useQuery } from "@tanstack/react-query";
import { useMemo } from "react";
import { get, plantPath } from "../api/http";
import type { ChartLot, Colouring } from "../gantt/chart";
import { ORDER_COLOURS } from "../gantt/palette";
import { labelNamesOf } from "../orders/labels";
import { riskOf, RISKS, type Risk } from "../orders/risk";
import { useScenario } from "../plant/queries";
import { useScene } from "../plant/scene";
import type { Choice } from "../ui/form";

const GREY = 8;
const RISK_COLOURS: Record<Risk, number> = { late: 4, tight: 1, safe: 2, none: GREY };
const LABEL = "label ";

export function colourChoices(orders: readonly OrderView[]): Choice[] {
  return [
    { value: "", label: "Order" },
    { value: "lateness", label: "Lateness" },
    { value: "product", label: "Product" },
    { value: "family", label: "Setup family" },
    ...labelNamesOf(orders).map((name) => ({ value: LABEL + name, label: name })),
  ];
}

/** For one of the `colourChoices`. Undefined gives each order its own colour. */
export function useColouring(by = ""): Colouring | undefined {
  const { state, schedule } = useScene();
  const stepsOf = useSteps(by === "family");
  return useMemo(() => {
    const orders = byId(state.orders);
    const byOrder =
      <T>(valueOf: (order: OrderView, lot: ChartLot) => T | undefined) =>
      (lot: ChartLot): T | undefined => {
        const order = orders.get(lot.order);
        return order && valueOf(order, lot);
      };
    if (by === "lateness") return byRisk(byOrder(riskOf));
    if (by === "product")
      return byGroup(
        schedule.lots,
        byOrder(({ product }) => product),
      );
    if (by === "family")
      return byGroup(
        schedule.lots,
        byOrder((order, { step }) => stepsOf(order).find(({ id }) => id === step)?.family),
      );
    if (by.startsWith(LABEL))
      return byGroup(
        schedule.lots,
        byOrder(({ labels }) => labels?.[by.slice(LABEL.length)]),
      );
    return undefined;
  }, [by, state.orders, schedule.lots, stepsOf]);
}

function byRisk(riskOfLot: (lot: ChartLot) => Risk | undefined): Colouring {
  const nameOf = (risk: Risk): string => (risk === "none" ? "No date" : RISKS[risk].word);
  return {
    legend: (Object.keys(RISKS) as Risk[]).map((risk) => ({ name: nameOf(risk), colour: RISK_COLOURS[risk] })),
    colourOf: (lot) => RISK_COLOURS[riskOfLot(lot) ?? "none"],
  };
}

/** The largest groups get a colour each, and the rest are grey. */
function byGroup(lots: readonly ChartLot[], groupOf: (lot: ChartLot) => string | undefined): Colouring {
  const groups = groupBy(lots, groupOf);
  const names = [...groups]
    .sort(([, a], [, b]) => b.length - a.length)
    .flatMap(([name]) => name ?? [])
    .slice(0, ORDER_COLOURS - 1)
    .sort();
  const legend = names.map((name, at) => ({ name, colour: at < GREY ? at : at + 1 }));
  const colours = new Map(legend.flatMap(({ name, colour }) => groups.get(name)?.map(({ id }) => [id, colour]) ?? []));
  return {
    legend: names.length < groups.size ? [...legend, { name: "Other or none", colour: GREY }] : legend,
    colourOf: ({ id }) => colours.get(id) ?? GREY,
  };
}

/** The list of orders leaves out their own steps, so those come from the plan. */
function useSteps(isWanted: boolean): (order: OrderView) => readonly StepSpec[] {
  const { id, orders } = useScene().state;
  const products = useScenario(isWanted).data?.products;
  const withOwn = orders.filter(({ hasOwnSteps }) => hasOwnSteps);
  const plan = useQuery({
    queryKey: [id, "own steps", withOwn.length, withOwn.at(-1)?.id],
    queryFn: () => get<PlanView>(plantPath(id, "plan")),
    enabled: isWanted && withOwn.length > 0,
  }).data;
  return useMemo(() => {
    const [planned, known] = [byId(plan?.orders ?? []), byId(products ?? [])];
    return ({ id: order, product, hasOwnSteps, routingId: routing }) =>
      (hasOwnSteps ? planned.get(order) : routingSpecOf(known.get(product), { product, routing }))?.steps ?? [];
  }, [plan, products]);
}
