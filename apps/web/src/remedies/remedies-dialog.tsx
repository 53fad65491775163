import { sum } from "#model/collections";
import { TOLERANCE } from "#model/tolerance";
import type { Outlook, Remedy, RemedyReport } from "#twin/remedies/remedy";
import { useQuery } from "@tanstack/react-query";
import { LifeBuoy } from "lucide-react";
import { useState, type ReactNode } from "react";
import { plantPath, request } from "../api/http";
import { useAddress } from "../plant/links";
import { useScene } from "../plant/scene";
import { Dialog } from "../ui/dialog";
import { Badge, Facts } from "../ui/parts";
import { Awaited } from "../ui/status";
import { amount, counted, percent } from "../ui/words";
import { AdoptionPreview } from "./adoption-preview";

const LISTED = 5;

/** The button that asks for remedies for an order, or for all that are late, with its dialog. */
export function Remedies({ order, isOffered }: { order?: string; isOffered: boolean }): ReactNode {
  const [{ dialog }, setAddress] = useAddress();
  const { state, source } = useScene();
  if (!state.plan || source === "past") return null;
  return (
    <>
      {isOffered && (
        <button onClick={() => setAddress({ dialog: "remedies" })}>
          <LifeBuoy size={15} />
          Find remedies
        </button>
      )}
      {dialog === "remedies" && <RemediesDialog order={order} onClose={() => setAddress({ dialog: undefined })} />}
    </>
  );
}

function RemediesDialog({ order, onClose }: { order?: string; onClose(): void }): ReactNode {
  const { state, time } = useScene();
  const [chosen, choose] = useState<string>();
  // Its key is not the plant's, so that news does not start another search.
  const query = useQuery({
    queryKey: ["remedies", state.id, order],
    queryFn: () => request<RemedyReport>("POST", plantPath(state.id, "remedies"), { order }),
    gcTime: 0,
    staleTime: Infinity,
    retry: false,
  });
  const report = query.data;
  return (
    <Dialog title={`Remedies for ${order ?? "the late orders"}`} isWide onClose={onClose}>
      {chosen ? (
        <AdoptionPreview of="remedies" id={chosen} onBack={() => choose(undefined)} onAdopted={onClose} />
      ) : report ? (
        <>
          <p className={`notice ${report.verdict === "nothing-helps" ? "warn" : "plain"}`} role="status">
            <strong>{report.conclusion}</strong>
            {order !== undefined &&
              report.orders.map(
                ({ completion, due }) => ` As planned it is ready ${time.full(completion)}, and due ${time.due(due)}.`,
              )}
          </p>
          {report.remedies.map((remedy) => (
            <RemedyCard key={remedy.id} remedy={remedy} onChoose={() => choose(remedy.id)} />
          ))}
        </>
      ) : (
        <Awaited query={query} what="remedies, which takes a few seconds" />
      )}
    </Dialog>
  );
}

function RemedyCard({
  remedy: { actions, orders, cost, delays },
  onChoose,
}: {
  remedy: Remedy;
  onChoose(): void;
}): ReactNode {
  const { time } = useScene();
  const worst = delays.toSorted((a, b) => Number(b.becomesLate) - Number(a.becomesLate));
  const madeLate = delays.filter(({ becomesLate }) => becomesLate).length;
  const inAll =
    delays.length > LISTED
      ? `, by ${time.total(sum(delays, ({ delay }) => delay))} in all; newly late: ${madeLate || "none"}`
      : "";
  const more = (count: number): ReactNode => count > LISTED && <p className="muted">and {count - LISTED} more</p>;
  return (
    <article className="quote stack" aria-label={actions[0]}>
      {actions.map((action) => (
        <strong key={action}>{action}</strong>
      ))}
      <Facts
        rows={{
          Ready: (
            <>
              {orders.slice(0, LISTED).map((own) => (
                <p key={own.id}>
                  {own.id}: {time.full(own.completion)} ({time.shift(own.completion - own.before)}){" "}
                  <Chance outlook={own} />
                </p>
              ))}
              {more(orders.length)}
            </>
          ),
          Cost: cost === null ? "Not known, since no price is given" : amount(cost),
          Delays: (
            <>
              <p>{delays.length === 0 ? "No other order" : counted(delays.length, "order") + inAll}</p>
              {worst.slice(0, LISTED).map(({ id, delay, becomesLate }) => (
                <p key={id}>
                  {id} <span className="muted">{time.shift(delay)}</span>{" "}
                  {becomesLate && <Badge tone="bad">Becomes late</Badge>}
                </p>
              ))}
              {more(delays.length)}
            </>
          ),
        }}
      />
      <div className="actions">
        <button onClick={onChoose}>Review and adopt</button>
      </div>
    </article>
  );
}

function Chance({ outlook: { completion, due, onTime, p90 } }: { outlook: Outlook }): ReactNode {
  const { time } = useScene();
  if (p90 !== completion)
    return <Badge tone={onTime >= 0.9 ? "good" : onTime >= 0.5 ? "warn" : "bad"}>{percent(onTime)} on time</Badge>;
  const late = completion - due;
  return late > TOLERANCE ? (
    <Badge tone="warn">Still {time.duration(late)} late</Badge>
  ) : (
    <Badge tone="good">On time</Badge>
  );
}
