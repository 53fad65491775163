import type { ReactNode } from "react";
import { useAddress } from "../plant/links";
import { useScene } from "../plant/scene";
import { Segments } from "../ui/parts";
import { Attendance } from "./attendance";
import { Load } from "./load";
import { NewsButtons } from "./news-dialog";
import { Stock } from "./stock";

/** Machines, people, tools and stock, against what the plan asks of them. */
export function ResourcesPage(): ReactNode {
  const { resources, materials } = useScene().state;
  const [{ show = "" }, setAddress] = useAddress();
  const parts = {
    load: "Load",
    ...(resources.length > 0 && { people: "Who is there" }),
    ...(materials.length > 0 && { stock: "Stock" }),
  };
  const part = (Object.hasOwn(parts, show) ? show : "load") as keyof typeof parts;
  return (
    <div className="page resources">
      {Object.keys(parts).length > 1 && (
        <div className="toolbar">
          <Segments label="Show" options={parts} value={part} onChange={(value) => setAddress({ show: value })} />
          <span className="grow" />
          <NewsButtons />
        </div>
      )}
      {part === "stock" ? <Stock /> : part === "people" ? <Attendance /> : <Load />}
    </div>
  );
}
