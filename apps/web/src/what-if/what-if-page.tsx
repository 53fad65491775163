import type { WhatIfRecord } from "#twin/what-if/record";
import { useQuery, useQueryClient } from "@tanstack/react-query";
import { Plus } from "lucide-react";
import { useState, type ReactNode } from "react";
import { NavLink, useNavigate, useParams } from "react-router";
import { get, plantPath, request } from "../api/http";
import { useLinks } from "../plant/links";
import { useScenario } from "../plant/queries";
import { useScene } from "../plant/scene";
import { AdoptionPreview } from "../remedies/adoption-preview";
import { Dialog } from "../ui/dialog";
import { Badge, Meter, type Tone } from "../ui/parts";
import { Awaited, Empty, Failure } from "../ui/status";
import { complain } from "../ui/toasts";
import { counted } from "../ui/words";
import { Composer } from "./composer";
import { Conclusion, Differences } from "./differences";
import { ExampleRun } from "./example-run";
import { Prospects } from "./prospects";

const POLL_MS = 700;
const UNNAMED = "Unnamed what-if";
const STATUSES: Record<WhatIfRecord["status"], { word: string; tone: Tone }> = {
  running: { word: "Running", tone: "info" },
  done: { word: "Done", tone: "good" },
  cancelled: { word: "Cancelled", tone: "plain" },
  failed: { word: "Failed", tone: "bad" },
};

export function WhatIfPage(): ReactNode {
  const { state, time, source } = useScene();
  const { whatIf } = useParams();
  const [links, navigate, scenario] = [useLinks(), useNavigate(), useScenario()];
  const list = useQuery({
    queryKey: [state.id, "what-ifs"],
    queryFn: () => get<WhatIfRecord[]>(plantPath(state.id, "what-ifs")),
    enabled: source === "live",
    refetchInterval: ({ state: { data } }) => Boolean(data?.some(({ status }) => status === "running")) && POLL_MS,
  });
  const open = (record?: WhatIfRecord): void => {
    void list.refetch();
    void navigate(links.view(record ? `what-ifs/${record.id}` : "what-ifs"));
  };
  return (
    <div className="page what-ifs">
      <nav className="card" aria-label="What-ifs">
        <NavLink end to={links.view("what-ifs")} className="row">
          <Plus size={16} />
          <strong>New what-if</strong>
        </NavLink>
        {list.data?.map(({ id, name = UNNAMED, from, status }) => (
          <NavLink key={id} to={links.view(`what-ifs/${id}`)}>
            <strong>{name}</strong>
            <span className="row">
              <span className="muted grow">from {time.full(from)}</span>
              <Badge tone={STATUSES[status].tone}>{STATUSES[status].word}</Badge>
            </span>
          </NavLink>
        )) ?? <Awaited query={list} what="earlier what-ifs" />}
        {list.data?.length === 0 && <p className="muted">Those that you run are kept here.</p>}
      </nav>
      <div className="stack">
        {whatIf ? (
          <WhatIf key={whatIf} id={whatIf} onDeleted={open} />
        ) : scenario.data ? (
          <Composer scenario={scenario.data} onStart={open} />
        ) : (
          <Awaited query={scenario} what="the scenario" />
        )}
      </div>
    </div>
  );
}

function WhatIf({ id, onDeleted }: { id: string; onDeleted(): void }): ReactNode {
  const { state, time, source } = useScene();
  const queries = useQueryClient();
  const [isAdopting, setAdopting] = useState(false);
  const close = (): void => setAdopting(false);
  const path = plantPath(state.id, "what-ifs", id);
  const query = useQuery({
    queryKey: [state.id, "what-ifs", id],
    queryFn: () => get<WhatIfRecord>(path),
    enabled: source === "live",
    staleTime: ({ state: { data } }) => (data?.status === "done" ? Infinity : 0),
    refetchInterval: ({ state: { data } }) => data?.status === "running" && POLL_MS,
  });
  if (!query.data) return <Awaited query={query} what="the what-if" />;
  const { name = UNNAMED, from, status, progress, report, error } = query.data;
  const remove = async (): Promise<void> => {
    await request("DELETE", path);
    if (status === "running") await queries.invalidateQueries({ queryKey: [state.id, "what-ifs"] });
    else onDeleted();
  };
  return (
    <>
      <div className="toolbar">
        <div className="grow">
          <h2 className="title">{name}</h2>
          <p className="muted">
            From {time.full(from)} · {counted(progress.runs, "run")} of baseline and variant
          </p>
        </div>
        {report && <button onClick={() => setAdopting(true)}>Review and adopt</button>}
        <button onClick={() => void remove().catch(complain)}>{status === "running" ? "Stop" : "Delete"}</button>
      </div>
      {isAdopting && (
        <Dialog title={`Adopt: ${name}`} isWide onClose={close}>
          <AdoptionPreview of="what-ifs" id={id} onBack={close} onAdopted={close} />
        </Dialog>
      )}
      {report ? (
        <>
          <Conclusion report={report} />
          <Differences report={report} />
          <Prospects report={report} />
          <ExampleRun report={report} from={from} />
        </>
      ) : (
        <div className="card">
          {status === "running" && (
            <div className="status">
              <strong>
                {progress.done} of {counted(progress.runs, "run")} done
              </strong>
              <Meter share={progress.done / progress.runs} label="Runs done" />
              <p>You can leave this page. The result is kept.</p>
            </div>
          )}
          {status === "cancelled" && <Empty title="It was stopped before it was done" />}
          {status === "failed" && <Failure message={error ?? "it failed"} />}
        </div>
      )}
    </>
  );
}
