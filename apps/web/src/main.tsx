import "@fontsource-variable/inter/wght.css";
import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { createRoot } from "react-dom/client";
import { createHashRouter, Navigate, RouterProvider } from "react-router";
import { DispatchPage } from "./floor/dispatch-page";
import { FloorPage } from "./floor/floor-page";
import { HistoryPage } from "./history/history-page";
import { OrderPage } from "./orders/order-page";
import { OrdersPage } from "./orders/orders-page";
import { PlantsPage } from "./plants/plants-page";
import { SchedulePage } from "./schedule/schedule-page";
import { App, Crash, Home, NotFound } from "./shell/app";
import { PlantShell } from "./shell/plant-shell";
import "./styles/index.css";
import { TerminalPage } from "./terminal/terminal-page";
import { TodayPage } from "./today/today-page";
import { Loading } from "./ui/status";
import { followTheme } from "./ui/theme";
import { WhatIfPage } from "./what-if/what-if-page";

const plantViews = [
  { index: true, element: <Navigate to="today" replace /> },
  { path: "today", Component: TodayPage },
  { path: "floor", Component: FloorPage },
  { path: "floor/dispatch", Component: DispatchPage },
  { path: "schedule", Component: SchedulePage },
  { path: "orders", Component: OrdersPage },
  { path: "orders/:order", Component: OrderPage },
  { path: "what-ifs/:whatIf?", Component: WhatIfPage },
  { path: "history", Component: HistoryPage },
  // Only this view needs the scenario's schema.
  { path: "data", lazy: async () => ({ Component: (await import("./data/data-page")).DataPage }) },
  // The chart library is as large as all the rest, and only these views need it.
  { path: "kpis", lazy: async () => ({ Component: (await import("./kpis/kpis-page")).KpisPage }) },
  { path: "resources", lazy: async () => ({ Component: (await import("./resources/resources-page")).ResourcesPage }) },
];

const router = createHashRouter([
  {
    Component: App,
    ErrorBoundary: Crash,
    hydrateFallbackElement: <Loading what="the page" />,
    children: [
      { index: true, Component: Home },
      { path: "plants", Component: PlantsPage },
      { path: "plants/:plant", Component: PlantShell, children: [{ ErrorBoundary: Crash, children: plantViews }] },
      { path: "plants/:plant/terminal/:station?", Component: TerminalPage },
      { path: "*", Component: NotFound },
    ],
  },
]);

// The server may well be on this computer, so the browser's idea of being offline says nothing.
const queries = new QueryClient({ defaultOptions: { queries: { retry: false, networkMode: "always" } } });

followTheme();
createRoot(document.getElementById("root") as HTMLElement).render(
  <QueryClientProvider client={queries}>
    <RouterProvider router={router} />
  </QueryClientProvider>,
);
