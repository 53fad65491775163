import { isSame } from "#model/revision";
import { routingSpecsOf } from "#model/routings";
import { MAIN_ROUTING, type ProductSpec, type RoutingSpec, type Scenario, type StepSpec } from "#model/scenario";
import { Fragment, useState, type ReactNode } from "react";
import { Link } from "react-router";
import { useLinks } from "../plant/links";
import { useScene } from "../plant/scene";
import { choiceOf } from "../ui/form";
import { Card } from "../ui/parts";
import { matches } from "../ui/search-box";
import { Empty } from "../ui/status";
import { counted } from "../ui/words";
import { entryOf, revision, useRevise } from "./revise";
import { Routing } from "./routing";
import { rewritten, workOf } from "./step-edits";

const PAGE = 20;

export function Routings({ scenario: { products }, search }: { scenario: Scenario; search: string }): ReactNode {
  const [limit, setLimit] = useState(PAGE);
  const links = useLinks();
  const found = products.filter((product) => matches(search, product.id, product.name, ...namesIn(product)));
  if (products.length === 0)
    return (
      <Empty title="No products">
        Each <Link to={links.view("orders")}>order</Link> has steps of its own, which are changed on its page.
      </Empty>
    );
  return (
    <>
      {found.length === 0 && <Empty title="No such product">Nothing here matches the search.</Empty>}
      {found.slice(0, limit).map((product) => (
        <Fragment key={product.id}>
          {routingSpecsOf(product).map((routing) => (
            <ProductRouting key={routing.id} {...{ product, routing }} />
          ))}
        </Fragment>
      ))}
      {found.length > limit && (
        <button onClick={() => setLimit(limit + PAGE)}>Show more ({found.length - limit} left)</button>
      )}
    </>
  );
}

function namesIn(product: ProductSpec): string[] {
  const steps = routingSpecsOf(product).flatMap((routing) => routing.steps);
  const alternatives = product.alternatives?.map(({ id }) => id) ?? [];
  return [...alternatives, ...steps.flatMap((step) => [step.id, ...Object.keys(step.machines)])];
}

function ProductRouting({ product, routing }: { product: ProductSpec; routing: RoutingSpec }): ReactNode {
  const [plant, revise] = [useScene().state.id, useRevise()];
  const save = (id: string, change: (step: StepSpec) => StepSpec): Promise<void> =>
    revise(`Changed ${id} of ${product.id}.`, async (scenario) => {
      const usual = entryOf(entryOf(routingSpecsOf(entryOf(scenario.products, product.id)), routing.id).steps, id);
      // The orders of an export bring their steps along. Where those are the product's, they change with it.
      const { products, orders } = rewritten(scenario, await workOf(plant), (step, owner) =>
        owner.product === product.id && (owner.routing ?? routing.id) === routing.id && isSame(step, usual)
          ? change(step)
          : step,
      );
      return [revision({ products }), ...orders];
    });
  const [isMain, others] = [routing.id === MAIN_ROUTING, product.alternatives?.length ?? 0];
  const suffix = isMain ? "" : `, routing ${routing.id}`;
  const role = isMain
    ? `the main routing, with ${counted(others, "alternative")}`
    : "an alternative that the plan may choose";
  return (
    <Card
      title={choiceOf(product).label + suffix}
      note={counted(routing.steps.length, "step") + (others > 0 ? `; ${role}` : "")}
    >
      <Routing
        owner={product.id + suffix}
        steps={routing.steps}
        reach="It holds for this product's orders, unless they have other times of their own. Lots that have begun keep theirs."
        onSave={save}
      />
    </Card>
  );
}
