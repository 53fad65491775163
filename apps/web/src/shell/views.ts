import {
  ChartGantt,
  ChartLine,
  ClipboardList,
  Database,
  Gauge,
  GitFork,
  History,
  LayoutGrid,
  Sunrise,
} from "lucide-react";

/** In the order of the navigation, and of the number keys. */
export const VIEWS = [
  { path: "today", title: "Today", icon: Sunrise },
  { path: "floor", title: "Floor", icon: LayoutGrid },
  { path: "schedule", title: "Schedule", icon: ChartGantt },
  { path: "orders", title: "Orders", icon: ClipboardList },
  { path: "resources", title: "Capacity", icon: Gauge },
  { path: "what-ifs", title: "What-if", icon: GitFork },
  { path: "history", title: "History", icon: History },
  { path: "kpis", title: "KPIs", icon: ChartLine },
  { path: "data", title: "Data", icon: Database },
];
