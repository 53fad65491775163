import type { StateView } from "#twin/views/present";
import { ChartGantt, ChartLine, ClipboardList, Database, GitFork, History, LayoutGrid, Users } from "lucide-react";
import { hasSupplies } from "../resources/names";

/** In the order of the navigation, and of the number keys. */
export const VIEWS = [
  { path: "floor", title: "Floor", icon: LayoutGrid },
  { path: "schedule", title: "Schedule", icon: ChartGantt },
  { path: "orders", title: "Orders", icon: ClipboardList },
  { path: "what-ifs", title: "What-if", icon: GitFork },
  { path: "history", title: "History", icon: History },
  { path: "kpis", title: "KPIs", icon: ChartLine },
  { path: "data", title: "Data", icon: Database },
  { path: "resources", title: "Resources", icon: Users },
];

/** Those that have something to show of this plant. */
export function viewsOf(state: StateView | undefined): typeof VIEWS {
  return VIEWS.filter(({ path }) => path !== "resources" || (state && hasSupplies(state)));
}
