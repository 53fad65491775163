import { sum } from "#model/collections";
import type { ScenarioInput } from "#model/scenario";
import { useQueryClient } from "@tanstack/react-query";
import { useRef, useState, type ReactNode } from "react";
import { flushSync } from "react-dom";
import { useNavigate } from "react-router";
import { ApiError, plantPath, request, uploadOf } from "../api/http";
import { usePlants } from "../api/plants";
import { plantLink } from "../plant/links";
import { DropZone, FileNotes } from "../ui/files";
import { Form, Input, type Values } from "../ui/form";
import { Card } from "../ui/parts";
import { counted } from "../ui/words";
import { NotationFields } from "./notation-fields";

interface Imported {
  scenario: ScenarioInput;
  notes: string[];
}

/** Reads the files first and shows what they hold. Only then is a plant made, since that cannot be undone. */
export function NewPlant(): ReactNode {
  const [files, setFiles] = useState<File[]>([]);
  const [imported, setImported] = useState<Imported>();
  const readButton = useRef<HTMLButtonElement>(null);
  const hasTables = files.some(({ name }) => !/\.(json|ya?ml)$/i.test(name));
  const read = async (values: Values): Promise<void> => {
    setImported(await request("POST", "imports", { files: await Promise.all(files.map(uploadOf)), ...values }));
  };
  const take = (chosen: File[]): void => {
    flushSync(() => setFiles(chosen));
    readButton.current?.click();
  };
  const actions = files.length > 0 && (
    <button ref={readButton} hidden={imported !== undefined}>
      Read the files
    </button>
  );
  return (
    <Card title="New plant" note="From a scenario in JSON or YAML, from CSV tables, or from a workbook.">
      <div className="card-body stack">
        <Form onSubmit={read} onChange={() => setImported(undefined)} actions={actions}>
          <DropZone label="Drop a scenario file or the tables" multiple files={files} onChange={take} />
          {hasTables && (
            <div className="fields">
              <Input name="origin" label="The plan starts at" type="datetime-local" />
              <Input
                name="timeZone"
                label="Time zone"
                list="time-zones"
                defaultValue={Intl.DateTimeFormat().resolvedOptions().timeZone}
              />
              <datalist id="time-zones">
                {Intl.supportedValuesOf("timeZone").map((zone) => (
                  <option key={zone} value={zone} />
                ))}
              </datalist>
              <NotationFields />
            </div>
          )}
        </Form>
        {imported && <Founding {...imported} />}
      </div>
    </Card>
  );
}

function Founding({ scenario, notes }: Imported): ReactNode {
  const [plants, queries, navigate] = [usePlants().data, useQueryClient(), useNavigate()];
  const { workshops, products, orders = [] } = scenario;
  const create = async ({ id = "", name }: Values): Promise<void> => {
    if (plants?.some((plant) => plant.id === id))
      throw new ApiError(409, { field: "id", detail: "a plant has this id already; choose another" });
    await request("PUT", plantPath(id), { ...scenario, name });
    await queries.invalidateQueries({ queryKey: ["plants"] });
    await navigate(plantLink(id));
  };
  const machines = counted(
    sum(workshops, (workshop) => workshop.machines.length),
    "machine",
  );
  return (
    <Form onSubmit={create} actions={<button className="primary">Create the plant</button>}>
      <p className="notice good" role="status">
        Found {machines} in {counted(workshops.length, "workshop")}, {counted(products.length, "product")} and{" "}
        {counted(orders.length, "order")}.
      </p>
      <FileNotes notes={notes} />
      <div className="fields">
        <Input name="id" label="Id" required maxLength={200} defaultValue={scenario.id} />
        <Input name="name" label="Name" defaultValue={scenario.name} />
      </div>
    </Form>
  );
}
