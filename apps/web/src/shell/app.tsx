import type { ReactNode } from "react";
import { Link, Navigate, Outlet, useRouteError } from "react-router";
import { usePlants } from "../api/plants";
import { useNeedsToken } from "../api/token";
import { plantLink } from "../plant/links";
import { Awaited, Failure } from "../ui/status";
import { Toasts } from "../ui/toasts";
import { TokenPrompt } from "./token-prompt";

export const LAST_PLANT = "shoptwin.plant";

export function App(): ReactNode {
  // Asked first, so that no view starts without the token that it needs.
  const plants = usePlants();
  if (useNeedsToken()) return <TokenPrompt />;
  return (
    <>
      {plants.data ? (
        <Outlet />
      ) : (
        <main>
          <Awaited query={plants} what="the plants" />
        </main>
      )}
      <Toasts />
    </>
  );
}

/** Opens the plant that was open last. */
export function Home(): ReactNode {
  const plants = usePlants().data ?? [];
  const plant = plants.find(({ id }) => id === localStorage.getItem(LAST_PLANT)) ?? plants.at(0);
  return <Navigate to={plant ? plantLink(plant.id) : "/plants"} replace />;
}

export function NotFound(): ReactNode {
  return (
    <main>
      <Failure message="There is no page at this address">
        <Link to="/">Go to the first page</Link>
      </Failure>
    </main>
  );
}

export function Crash(): ReactNode {
  const error = useRouteError();
  const cause = error instanceof Error ? error.message : String(error);
  return <Failure message={`This view could not be shown: ${cause}`} retry={() => location.reload()} />;
}
