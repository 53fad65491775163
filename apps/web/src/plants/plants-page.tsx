import { ChevronRight } from "lucide-react";
import { useEffect, type ReactNode } from "react";
import { Link } from "react-router";
import { usePlants } from "../api/plants";
import { plantLink } from "../plant/links";
import { TopBar } from "../shell/top-bar";
import { Badge, Card } from "../ui/parts";
import { Empty } from "../ui/status";
import { amount } from "../ui/words";
import { NewPlant } from "./new-plant";

export function PlantsPage(): ReactNode {
  const plants = usePlants().data ?? [];
  useEffect(() => void (document.title = "Plants · shoptwin"), []);
  return (
    <>
      <TopBar />
      <main>
        <div className="page narrow">
          <h1 className="title">Plants</h1>
          <Card title="On this server">
            {plants.length === 0 && <Empty title="No plant yet">Create the first one below.</Empty>}
            <ul className="list plants">
              {plants.map(({ id, name, mode, speed }) => (
                <li key={id}>
                  <Link to={plantLink(id)}>
                    <span className="clip">
                      <strong>{name}</strong> <span className="muted">{name !== id && id}</span>
                    </span>
                    {mode === "shadow" ? (
                      <Badge tone="info">Shadowing the floor</Badge>
                    ) : speed > 0 ? (
                      <Badge tone="good">Running at {amount(speed)}×</Badge>
                    ) : (
                      <Badge tone="plain">Paused</Badge>
                    )}
                    <ChevronRight size={16} />
                  </Link>
                </li>
              ))}
            </ul>
          </Card>
          <NewPlant />
        </div>
      </main>
    </>
  );
}
