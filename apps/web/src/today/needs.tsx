import type { StockView } from "#twin/views/stock";
import { CalendarClock, CircleCheck, PackageX } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "react-router";
import { dueOf, isOpen, riskOf } from "../orders/risk";
import { useLinks } from "../plant/links";
import { useFreshView } from "../plant/queries";
import { useNow, useScene } from "../plant/scene";
import { nameIn } from "../resources/names";
import { AlertLines } from "../shell/alerts";
import { Card } from "../ui/parts";
import { counted } from "../ui/words";

/** A customer whose order is due within so many days should hear now that it will be late. */
const SOON_DAYS = 7;

/** What somebody has to act on. */
export function Needs(): ReactNode {
  const { state, time } = useScene();
  const [links, now] = [useLinks(), useNow(5000)];
  const { shortages = [] } = useFreshView<StockView>("stock", 15_000, state.materials.length === 0).data ?? {};
  const dues = state.orders.filter((own) => isOpen(own) && riskOf(own) === "late").map((own) => dueOf(own) ?? 0);
  const overdue = dues.filter((due) => due < now).length;
  const soon = dues.filter((due) => due >= now && due < now + (SOON_DAYS * 86_400) / time.clock.secondsPerUnit).length;
  const late = { to: links.view("orders", { show: "risk" }), Icon: CalendarClock, tone: "bad" };
  const lines = [
    ...(overdue > 0 ? [{ ...late, text: `Overdue already: ${counted(overdue, "order")}` }] : []),
    ...(soon > 0
      ? [{ ...late, text: `Due within ${SOON_DAYS} days, and will be late: ${counted(soon, "order")}` }]
      : []),
    ...shortages.map(({ material, orders, lacking }) => ({
      to: links.view("resources", { show: "stock" }),
      Icon: PackageX,
      tone: lacking > 0 ? "bad" : "warn",
      text: `${nameIn(state.materials, material)} holds up ${counted(orders.length, "order")}${lacking > 0 ? ", and more must be bought" : ""}`,
    })),
  ];
  return (
    <Card title="Needs you now">
      {lines.length + state.alerts.length === 0 ? (
        <p className="all-clear card-body">
          <CircleCheck className="good" size={18} />
          Nothing that cannot wait
        </p>
      ) : (
        <ul className="alerts card-body" aria-label="To act on" tabIndex={0}>
          <AlertLines />
          {lines.map(({ to, Icon, tone, text }) => (
            <li key={text}>
              <Icon className={tone} size={16} />
              <Link to={to}>{text}</Link>
            </li>
          ))}
        </ul>
      )}
    </Card>
  );
}
