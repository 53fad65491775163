import { SlidersHorizontal } from "lucide-react";
import { useMemo, type ReactNode } from "react";
import { useAddress } from "../plant/links";
import { useScene } from "../plant/scene";
import { Check, Select } from "../ui/form";
import { colourChoices } from "./colouring";

/** The workshops that are folded, and what folds or unfolds one. */
export function useFolding(): [ReadonlySet<string>, (workshop: string) => void] {
  const [{ fold }, setAddress] = useAddress();
  const folded = useMemo(() => new Set(fold?.split("\n")), [fold]);
  const toggle = (id: string): void =>
    setAddress({ fold: (folded.has(id) ? [...folded].filter((own) => own !== id) : [...folded, id]).join("\n") });
  return [folded, toggle];
}

/** How the chart is drawn. */
export function ViewMenu({ hasBreaks }: { hasBreaks: boolean }): ReactNode {
  const { state } = useScene();
  const [{ colour, breaks }, setAddress] = useAddress();
  const [folded, toggle] = useFolding();
  return (
    <>
      <button popoverTarget="chart-view">
        <SlidersHorizontal size={15} />
        View
      </button>
      <div id="chart-view" className="card menu" popover="auto">
        <Select
          name="colour"
          label="Colour by"
          choices={colourChoices(state.orders)}
          defaultValue={colour}
          onChange={(value) => setAddress({ colour: value })}
        />
        {hasBreaks && (
          <Check
            label="Hide time off shift"
            defaultChecked={breaks === "hidden"}
            onChange={({ target }) => setAddress({ breaks: target.checked ? "hidden" : undefined })}
          />
        )}
        <fieldset className="stack tight">
          <legend>Unfolded workshops</legend>
          {state.workshops.map(({ id, name }) => (
            <Check key={id} label={name} checked={!folded.has(id)} onChange={() => toggle(id)} />
          ))}
        </fieldset>
      </div>
    </>
  );
}
