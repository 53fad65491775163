import type { ReactNode } from "react";
import { useAddress } from "../plant/links";
import { useScene } from "../plant/scene";
import { Segments } from "../ui/parts";
import { Empty } from "../ui/status";
import { Attendance } from "./attendance";
import { Load } from "./load";
import { hasSupplies } from "./names";
import { NewsButtons } from "./news-dialog";
import { Stock } from "./stock";

export function ResourcesPage(): ReactNode {
  const { state } = useScene();
  const [{ show }, setAddress] = useAddress();
  if (!hasSupplies(state))
    return <Empty title="No crews, tools or materials">Add them to the workbook, and upload it under Data.</Empty>;
  const part = state.resources.length === 0 || (show === "stock" && state.materials.length > 0) ? "stock" : "people";
  return (
    <div className="page resources">
      <div className="toolbar">
        {state.resources.length > 0 && state.materials.length > 0 && (
          <Segments
            label="Show"
            options={{ people: "People and tools", stock: "Stock" }}
            value={part}
            onChange={(value) => setAddress({ show: value })}
          />
        )}
        <span className="grow" />
        <NewsButtons />
      </div>
      {part === "stock" ? (
        <Stock />
      ) : (
        <>
          <Load />
          <Attendance />
        </>
      )}
    </div>
  );
}
