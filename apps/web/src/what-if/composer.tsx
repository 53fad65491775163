import type { Scenario } from "#model/scenario";
import type { StateView } from "#twin/views/present";
import type { WhatIfRecord } from "#twin/what-if/record";
import { useQuery } from "@tanstack/react-query";
import { Play, Plus, Trash2 } from "lucide-react";
import { useState, type ReactNode } from "react";
import { get, plantPath, request } from "../api/http";
import { isOpen } from "../orders/risk";
import { useAddress } from "../plant/links";
import { useScene } from "../plant/scene";
import { hasSupplies } from "../resources/names";
import { TimeInput, timeOf } from "../time/fields";
import { Form, Input, NamePrefix, numberOf, type Values } from "../ui/form";
import { Card, IconButton } from "../ui/parts";
import { sentence } from "../ui/words";
import { CHANGE_KINDS, type Basis, type ChangeKind } from "./change-kinds";
import { LONGEST_NAME, RUNS } from "./limits";

interface Draft {
  /** Stands before the names of its fields. */
  prefix: string;
  kind: ChangeKind;
}

export function Composer({
  scenario,
  onStart,
}: {
  scenario: Scenario;
  onStart(record: WhatIfRecord): void;
}): ReactNode {
  const { state, time } = useScene();
  const [address] = useAddress();
  const from = Number.isFinite(Number(address.from)) ? Number(address.from) : undefined;
  const stateAt = (at: number | undefined): Promise<StateView> =>
    get(`${plantPath(state.id, "state")}${at === undefined ? "" : `?at=${at}`}`);
  const then = useQuery({
    queryKey: [state.id, "state", from],
    queryFn: () => stateAt(from),
    enabled: from !== undefined || hasSupplies(state),
  });
  const orders = ((from !== undefined && then.data) || state).orders
    .filter(isOpen)
    .map(({ id, product }) => ({ value: id, label: `${id} · ${product}` }));
  const basis: Basis = { scenario, time, orders, moment: then.data ?? state };
  const [drafts, setDrafts] = useState<Draft[]>([]);
  const needsDemand = drafts.some(({ kind }) => kind.needsDemand);
  const add = (kind: ChangeKind): void =>
    setDrafts([...drafts, { kind, prefix: `${parseInt(drafts.at(-1)?.prefix ?? "0") + 1}:` }]);

  const submit = async (values: Values): Promise<void> => {
    if (drafts.length === 0) throw new Error("add at least one change");
    const fork = from !== undefined && values.from === time.toInput(from) ? from : timeOf(time, values.from);
    // A late delivery is told with the stock, which must be that of the very moment.
    const moment = hasSupplies(state) ? await stateAt(fork) : state;
    const changes = drafts.map(({ kind, prefix }) => kind.change(valuesUnder(prefix, values), { ...basis, moment }));
    const body = {
      name: values.name ?? sentence(changes.map(({ words }) => words).join("; ")).slice(0, LONGEST_NAME),
      from: fork,
      until: timeOf(time, values.until),
      runs: numberOf(values.runs),
      events: changes.flatMap(({ events = [] }) => events),
      patch: changes.flatMap(({ patch = [] }) => patch),
      policy: changes.findLast(({ policy }) => policy)?.policy,
    };
    onStart(await request("POST", plantPath(state.id, "what-ifs"), body));
  };

  return (
    <Card
      title="New what-if"
      note="Two copies of the plant meet the same luck, one with your changes. The real one is not touched."
    >
      <div className="card-body">
        <Form
          onSubmit={submit}
          actions={
            <button className="primary">
              <Play size={15} />
              Run the what-if
            </button>
          }
        >
          <h3 className="caption">Changes to try</h3>
          <div className="chips">
            {CHANGE_KINDS.filter(({ isOffered }) => isOffered?.(basis) ?? true).map((kind) => (
              <button key={kind.title} type="button" onClick={() => add(kind)}>
                <Plus size={14} />
                {kind.title}
              </button>
            ))}
          </div>
          {drafts.length === 0 && <p className="placeholder">Add one or more changes from above.</p>}
          {drafts.map((draft) => (
            <div key={draft.prefix} className="draft" role="group" aria-label={draft.kind.title}>
              <header>
                <h4 className="grow">{draft.kind.title}</h4>
                <IconButton
                  icon={Trash2}
                  label="Remove this change"
                  onClick={() => setDrafts(drafts.filter((other) => other !== draft))}
                />
              </header>
              <NamePrefix value={draft.prefix}>{draft.kind.fields(basis)}</NamePrefix>
            </div>
          ))}
          <div className="fields divided">
            <Input name="name" label="Name" maxLength={LONGEST_NAME} hint="Made from the changes, if empty." />
            <TimeInput name="from" label="Starting from" initial={from} hint="Now, if empty. It may lie in the past." />
            {scenario.simulation.demand && (
              <TimeInput
                name="until"
                label="New orders come until"
                required={needsDemand}
                hint={needsDemand ? "A change of demand needs this." : "No more come, if empty."}
              />
            )}
            <Input
              name="runs"
              label="Runs"
              type="number"
              min={1}
              max={1000}
              step={1}
              defaultValue={RUNS}
              hint="More runs give narrower intervals."
            />
          </div>
        </Form>
      </div>
    </Card>
  );
}

function valuesUnder(prefix: string, values: Values): Values {
  const own = Object.entries(values).filter(([name]) => name.startsWith(prefix));
  return Object.fromEntries(own.map(([name, value]) => [name.slice(prefix.length), value]));
}
