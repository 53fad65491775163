import { byId, sum } from "#model/collections";
import type { MachineStateName } from "#simulation/state";
import type { Bottleneck } from "#twin/analysis/bottlenecks";
import type { KpiPoint } from "#twin/analysis/series";
import type { Kpis, MachineKpis } from "#twin/analysis/kpis";
import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "react-router";
import { download } from "../api/http";
import { STATES } from "../floor/machine-state";
import { useLinks } from "../plant/links";
import { useFreshView } from "../plant/queries";
import { useScene } from "../plant/scene";
import { Card, Figure } from "../ui/parts";
import { Awaited, Empty } from "../ui/status";
import { Table, type Column } from "../ui/table";
import { complain } from "../ui/toasts";
import { amount, counted, percent } from "../ui/words";
import { Crews } from "./crews";
import { KpiChart, type Kpi } from "./kpi-chart";

const KPIS: Kpi[] = [
  { key: "onTimeShare", title: "On time", note: "of completed orders", kind: "share" },
  { key: "meanTardiness", title: "Tardiness", note: "mean so far", kind: "duration" },
  { key: "meanFlowTime", title: "Flow time", note: "mean so far", kind: "duration" },
  { key: "workInProgress", title: "Open orders", note: "at the time", kind: "count" },
  { key: "utilisation", title: "Utilisation", note: "at the time", kind: "share" },
  { key: "planStability", title: "Plan stability", note: "lots that keep machine, quantity and turn", kind: "share" },
];
const STATE_NAMES = Object.keys(STATES) as MachineStateName[];

export function KpisPage(): ReactNode {
  // The server folds the whole log for these, so they are asked for seldom.
  const query = useFreshView<KpiPoint[]>("kpis/series?points=80", 30_000);
  const { resources } = useScene().state;
  const series = query.data;
  return (
    <div className="page">
      {!series ? (
        <Awaited query={query} what="the KPIs" />
      ) : series[0].time === series.at(-1)?.time ? (
        <div className="card">
          <Empty title="No time has passed yet">The charts begin once the plant runs.</Empty>
        </div>
      ) : (
        <div className="kpi-charts">
          {KPIS.map((kpi) => (
            <KpiChart key={kpi.key} kpi={kpi} series={series} />
          ))}
        </div>
      )}
      <Value />
      <Machines />
      {resources.length > 0 && <Crews />}
    </div>
  );
}

/** Nothing unless an open order has a revenue. */
function Value(): ReactNode {
  const orders = useScene().state.orders.filter(({ netPresentValue }) => netPresentValue !== undefined);
  const revenue = sum(orders, (order) => order.revenue ?? 0);
  return (
    revenue > 0 && (
      <dl className="figures modest card">
        <Figure label="Revenue" value={amount(revenue)} note={`of ${counted(orders.length, "open order")}`} />
        <Figure
          label="Net present value"
          value={amount(sum(orders, (order) => order.netPresentValue ?? 0))}
          note="less production costs and interest, as planned"
        />
      </dl>
    )
  );
}

function Machines(): ReactNode {
  const { state, time } = useScene();
  const links = useLinks();
  const bottlenecks = useFreshView<Bottleneck[]>("bottlenecks", 15_000);
  const machines = byId((useFreshView<Kpis>("kpis", 15_000).data ?? state.kpis).machines);
  const rows = bottlenecks.data?.flatMap(({ machine, backlog, waiting }) => {
    const own = machines.get(machine);
    return own ? [{ ...own, backlog, waiting }] : [];
  });
  const columns: Column<MachineKpis & Pick<Bottleneck, "backlog" | "waiting">>[] = [
    {
      title: "Machine",
      value: ({ id }) => id,
      cell: ({ id }) => (
        <Link className="name" title={id} to={links.view("floor", { machine: id })}>
          {id}
        </Link>
      ),
    },
    {
      title: "Work ahead",
      isNumeric: true,
      value: ({ backlog }) => backlog,
      cell: ({ backlog }) => (backlog > 0 ? time.duration(backlog) : undefined),
    },
    {
      title: "Orders wait",
      isWide: true,
      isNumeric: true,
      value: ({ waiting }) => waiting,
      cell: ({ waiting }) => (waiting > 0 ? time.duration(waiting) : undefined),
    },
    {
      title: "Utilisation",
      isNumeric: true,
      value: ({ utilisation }) => utilisation ?? undefined,
      cell: ({ utilisation }) => percent(utilisation),
    },
    { title: "Failures", isWide: true, isNumeric: true, value: ({ failures }) => failures },
    {
      title: "Time by state",
      isWide: true,
      value: ({ timeIn }) => timeIn.running,
      cell: ({ timeIn }) => (
        <div className="shares">
          {STATE_NAMES.filter((name) => timeIn[name] > 0).map((name) => (
            <span
              key={name}
              data-state={name}
              style={{ flexGrow: timeIn[name] }}
              title={`${STATES[name].word}: ${time.duration(timeIn[name])}`}
            />
          ))}
        </div>
      ),
    },
  ];
  const actions = (
    <button className="small" onClick={() => void download(state.id, "kpis.csv").catch(complain)}>
      <Download size={14} />
      CSV
    </button>
  );
  return (
    <Card title="Bottlenecks" note="The machines whose planned work lasts longest come first." actions={actions}>
      <ul className="legend">
        {STATE_NAMES.map((name) => (
          <li key={name}>
            <i data-state={name} />
            {STATES[name].word}
          </li>
        ))}
      </ul>
      {rows ? (
        <Table label="Machines" rows={rows} idOf={({ id }) => id} columns={columns} />
      ) : (
        <Awaited query={bottlenecks} what="the bottlenecks" />
      )}
    </Card>
  );
}
