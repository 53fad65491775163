import { ChartGantt, ChartLine, ClipboardList, Database, GitFork, History, LayoutGrid } from "lucide-react";

/** In the order of the navigation, and of the number keys. */
export const VIEWS = [
  { path: "floor", title: "Floor", icon: LayoutGrid },
  { path: "schedule", title: "Schedule", icon: ChartGantt },
  { path: "orders", title: "Orders", icon: ClipboardList },
  { path: "what-ifs", title: "What-if", icon: GitFork },
  { path: "history", title: "History", icon: History },
  { path: "kpis", title: "KPIs", icon: ChartLine },
  { path: "data", title: "Data", icon: Database },
];
