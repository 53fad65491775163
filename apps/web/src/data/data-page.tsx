import { Upload } from "lucide-react";
import type { ReactNode } from "react";
import { plantPath, refusal, request } from "../api/http";
import { useAddress } from "../plant/links";
import { useScenario } from "../plant/queries";
import { useScene } from "../plant/scene";
import { hasSupplies } from "../resources/names";
import { Confirm } from "../ui/dialog";
import { Input } from "../ui/form";
import { Segments } from "../ui/parts";
import { SearchBox } from "../ui/search-box";
import { Awaited } from "../ui/status";
import { Calendars } from "./calendars";
import { Machines } from "./machines";
import { Offers } from "./offers";
import { Routings } from "./routings";
import { StandardTimesPart } from "./standard-times";
import { Supplies } from "./supplies";

const PARTS = {
  machines: Machines,
  shifts: Calendars,
  overtime: Offers,
  routings: Routings,
  supplies: Supplies,
  times: StandardTimesPart,
};
const TITLES = { machines: "Machines", shifts: "Shifts", routings: "Routings" };

export function DataPage(): ReactNode {
  const [{ show = "", search = "", dialog }, setAddress] = useAddress();
  const scenario = useScenario();
  const { state } = useScene();
  const titles = {
    ...TITLES,
    ...((state.overtime.length > 0 || Boolean(scenario.data?.calendars?.length)) && { overtime: "Overtime" }),
    ...(hasSupplies(state) && { supplies: "Crews, tools and materials" }),
    ...(state.mode === "shadow" && { times: "Standard times" }),
  };
  const part = Object.hasOwn(titles, show) ? (show as keyof typeof PARTS) : "machines";
  const Part = PARTS[part];
  return (
    <div className="page data">
      <div className="toolbar">
        <Segments
          label="Show"
          options={titles}
          value={part}
          onChange={(value) => setAddress({ show: value, search: undefined })}
        />
        <SearchBox key={part} label="Find" initial={search} onChange={(text) => setAddress({ search: text })} />
        <span className="grow" />
        <button onClick={() => setAddress({ dialog: "import" })}>
          <Upload size={15} />
          Update from a file
        </button>
        <button className="bad" onClick={() => setAddress({ dialog: "retire" })}>
          Retire the plant
        </button>
      </div>
      {scenario.data ? (
        <Part scenario={scenario.data} search={search} />
      ) : (
        <Awaited query={scenario} what="the plant's data" />
      )}
      {dialog === "retire" && <RetireDialog onClose={() => setAddress({ dialog: undefined })} />}
    </div>
  );
}

function RetireDialog({ onClose }: { onClose(): void }): ReactNode {
  const { id, name } = useScene().state;
  return (
    <Confirm
      title={`Retire ${name}?`}
      action="Retire it"
      onConfirm={async (values) => {
        if (values.id?.trim() !== id) throw refusal("id", `that is not "${id}"`);
        await request("DELETE", plantPath(id));
      }}
      onClose={onClose}
    >
      <p>
        It stops for everybody, takes no more reports, and leaves the list of plants. Its log is kept, but it cannot be
        started again.
      </p>
      <Input name="id" label={`Type ${id} to confirm`} required />
    </Confirm>
  );
}
