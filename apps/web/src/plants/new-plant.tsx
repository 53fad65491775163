import type { ColumnOffer } from "#formats/file-error";
import { Clock } from "#model/clock";
import { sum } from "#model/collections";
import type { ScenarioInput } from "#model/scenario";
import type { TableMapping } from "#model/table-mapping";
import { useQuery, useQueryClient } from "@tanstack/react-query";
import { useEffect, useState, type ReactNode } from "react";
import { useNavigate } from "react-router";
import { plantPath, refusal, request, uploadOf } from "../api/http";
import { usePlants } from "../api/plants";
import { plantLink } from "../plant/links";
import { DropZone } from "../ui/drop-zone";
import { Form, Input, Select, type Values } from "../ui/form";
import { Card } from "../ui/parts";
import { Loading } from "../ui/status";
import { counted } from "../ui/words";
import { isTable, READ_ONCE, useFiles } from "../uploads/files";
import { faultsOf, Notes, Refused } from "../uploads/findings";
import { MappingForm } from "../uploads/mapping-form";

interface Imported {
  scenario: ScenarioInput;
  notes: string[];
  columns?: ColumnOffer[];
}

const MODES = [
  { value: "simulate", label: "A simulation of the floor" },
  { value: "shadow", label: "Reports from the real floor" },
];

/** Reads the files first and shows what they hold. Only then is a plant made. */
export function NewPlant(): ReactNode {
  const [{ key, files }, setFiles] = useFiles();
  const [mode, setMode] = useState("simulate");
  const [start, setStart] = useState<Values>({ timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone });
  const [isEdited, setEdited] = useState(false);
  const [isMapping, setMappingEdited] = useState(false);
  const [mapping, setMapping] = useState<TableMapping>();
  const hasTables = files.some(isTable);
  const options = hasTables ? { ...(mode === "shadow" && { origin: "today" }), ...start, mapping } : {};
  const { data, error, isFetching } = useQuery({
    queryKey: ["import", key, options],
    queryFn: async () =>
      request<Imported>("POST", "imports", { files: await Promise.all(files.map(uploadOf)), ...options }),
    enabled: files.length > 0,
    ...READ_ONCE,
  });
  // Fresh files bring a fresh form.
  useEffect(() => setMappingEdited(false), [isFetching]);
  const read = async (values: Values): Promise<void> => {
    setStart(values);
    setEdited(false);
  };
  return (
    <Card title="New plant" note="From a list of work orders, a workbook, CSV tables, or a scenario in JSON or YAML.">
      <div className="card-body stack">
        <DropZone label="Drop a scenario file or the tables" multiple files={files} onChange={setFiles} />
        <div className="fields">
          <Select
            name="mode"
            label="It runs on"
            choices={MODES}
            onChange={setMode}
            hint={mode === "shadow" ? "Shadow mode, on the real clock." : "For trying things, at any speed."}
          />
        </div>
        {hasTables && (
          <Form
            onSubmit={read}
            onChange={() => setEdited(true)}
            actions={isEdited && <button className="primary">Read the files</button>}
          >
            <div className="fields">
              <Input
                name="origin"
                label="The plan starts at"
                type="datetime-local"
                defaultValue={start.origin}
                hint={mode === "shadow" ? "Today, if empty." : "As the tables suggest, if empty."}
              />
              <Input name="timeZone" label="Time zone" list="time-zones" defaultValue={start.timeZone} />
              <datalist id="time-zones">
                {Intl.supportedValuesOf("timeZone").map((zone) => (
                  <option key={zone} value={zone} />
                ))}
              </datalist>
            </div>
          </Form>
        )}
        {isFetching && <Loading what="the files" />}
        {error && <Refused error={error} />}
        {hasTables && !isFetching && (
          <MappingForm
            mapping={mapping ?? {}}
            faults={faultsOf(error)}
            read={data?.columns}
            onEdit={() => setMappingEdited(true)}
            onChange={(own) => {
              setMapping(own);
              setMappingEdited(false);
            }}
          />
        )}
        {data && !(hasTables && (isEdited || isMapping)) && <Founding {...data} mode={mode} />}
      </div>
    </Card>
  );
}

function Founding({ scenario, notes, mode }: Imported & { mode: string }): ReactNode {
  const [plants, queries, navigate] = [usePlants().data, useQueryClient(), useNavigate()];
  const { workshops, products = [], orders = [] } = scenario;
  const create = async ({ id = "", name }: Values): Promise<void> => {
    if (plants?.some((plant) => plant.id === id)) throw refusal("id", "a plant has this id already; choose another");
    await request("PUT", `${plantPath(id)}?mode=${mode}`, { ...scenario, name });
    await queries.invalidateQueries({ queryKey: ["plants"] });
    await navigate(plantLink(id));
  };
  const machines = counted(
    sum(workshops, (workshop) => workshop.machines.length),
    "machine",
  );
  const clock = new Clock({ unit: "minute", timeZone: "UTC", ...scenario.clock });
  const begun = orders.filter(({ progress }) => progress?.length).length;
  return (
    <Form onSubmit={create} actions={<button className="primary">Create the plant</button>}>
      <p className="notice good" role="status">
        Found {machines} in {counted(workshops.length, "workshop")}
        {products.length > 0 && `, ${counted(products.length, "product")}`} and {counted(orders.length, "order")}
        {begun > 0 && `, ${begun} of them under way`}.
      </p>
      {mode === "shadow" && clock.timeOfInstant(Date.now()) < 0 && (
        <p className="notice warn" role="alert">
          <strong>Its clock does not start until {clock.show(0)}.</strong> Until then it stands still, and every report
          gets that date. To follow the floor today, give it an earlier start.
        </p>
      )}
      <Notes notes={notes} />
      <div className="fields">
        <Input name="id" label="Id" required maxLength={200} defaultValue={scenario.id} />
        <Input name="name" label="Name" defaultValue={scenario.name} />
      </div>
    </Form>
  );
}
