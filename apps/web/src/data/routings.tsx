import { isSame } from "#model/revision";
import type { ProductSpec, Scenario, StepSpec } from "#model/scenario";
import { useState, type ReactNode } from "react";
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
  const found = products.filter(({ id, name, steps }) =>
    matches(search, id, name, ...steps.flatMap((step) => [step.id, ...Object.keys(step.machines)])),
  );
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
        <Product key={product.id} product={product} />
      ))}
      {found.length > limit && (
        <button onClick={() => setLimit(limit + PAGE)}>Show more ({found.length - limit} left)</button>
      )}
    </>
  );
}

function Product({ product }: { product: ProductSpec }): ReactNode {
  const [plant, revise] = [useScene().state.id, useRevise()];
  const save = (id: string, change: (step: StepSpec) => StepSpec): Promise<void> =>
    revise(`Changed ${id} of ${product.id}.`, async (scenario) => {
      const usual = entryOf(entryOf(scenario.products, product.id).steps, id);
      // The orders of an export bring their steps along. Where those are the product's, they change with it.
      const { products, orders } = rewritten(scenario, await workOf(plant), (step, owner) =>
        owner.product === product.id && isSame(step, usual) ? change(step) : step,
      );
      return [revision({ products }), ...orders];
    });
  return (
    <Card title={choiceOf(product).label} note={counted(product.steps.length, "step")}>
      <Routing
        owner={product.id}
        steps={product.steps}
        reach="It holds for this product's orders, unless they have other times of their own. Lots that have begun keep theirs."
        onSave={save}
      />
    </Card>
  );
}
