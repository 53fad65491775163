import { sum } from "#model/collections";
import type { Kpis } from "#twin/analysis/kpis";
import type { ReactNode } from "react";
import { isOpen, riskOf } from "../orders/risk";
import { useFreshView } from "../plant/queries";
import { useScene } from "../plant/scene";
import { AlertList } from "../shell/alerts";
import { Figure } from "../ui/parts";
import { amount, percent } from "../ui/words";

function utilisationOf({ machines }: Kpis): number | null {
  const busy = sum(machines, ({ timeIn }) => timeIn.setup + timeIn.running);
  const planned = busy + sum(machines, ({ timeIn }) => timeIn.idle + timeIn.down);
  return planned > 0 ? busy / planned : null;
}

export function Headline(): ReactNode {
  const { state, time, source } = useScene();
  const fresh = useFreshView<Kpis>("kpis", 3000).data;
  const kpis = (source !== "past" && fresh) || state.kpis;
  const risks = state.orders.filter(isOpen).map(riskOf);
  const [late, tight] = ["late", "tight"].map((risk) => risks.filter((own) => own === risk).length);
  const dated = risks.filter((risk) => risk !== "none").length;
  const busy = state.machines.filter((machine) => machine.state === "running" || machine.state === "setup");
  return (
    <div className="headline">
      <dl className="figures card">
        <Figure
          label="Planned on time"
          value={percent(dated > 0 ? 1 - late / dated : null)}
          note={kpis.onTimeShare === null ? "of open orders" : `${percent(kpis.onTimeShare)} of those done`}
        />
        <Figure
          label="Open orders"
          value={risks.length}
          note={`${amount(state.orders.filter(({ status }) => status === "in-progress").length)} in progress`}
        />
        <Figure
          label="Expected late"
          value={late}
          tone={late > 0 ? "bad" : undefined}
          note={`${amount(tight)} at risk`}
        />
        <Figure
          label="Utilisation"
          value={percent(utilisationOf(kpis))}
          note={`${busy.length} of ${state.machines.length} busy now`}
        />
        <Figure
          label="Flow time"
          value={kpis.meanFlowTime === null ? "–" : time.duration(kpis.meanFlowTime)}
          note="mean per order"
        />
      </dl>
      <div className="card alert-panel">
        <AlertList />
      </div>
    </div>
  );
}
