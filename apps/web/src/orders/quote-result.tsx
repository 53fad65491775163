import { sum } from "#model/collections";
import type { StoredQuote } from "#twin/what-if/quote";
import { useState, type ReactNode } from "react";
import { useNavigate } from "react-router";
import { useLinks } from "../plant/links";
import { useScene } from "../plant/scene";
import { AdoptionPreview } from "../remedies/adoption-preview";
import { Badge, Facts } from "../ui/parts";
import { amount, counted, percent } from "../ui/words";

const LISTED = 5;

/** It stands in the order's form, whose field `id` has the order's number. */
export function QuoteResult({ quote }: { quote: StoredQuote }): ReactNode {
  const { completion, p50, p90, onTime, runs, routing, delays, overtime } = quote;
  const [{ time }, links, navigate] = [useScene(), useLinks(), useNavigate()];
  const [accepted, setAccepted] = useState<string>();
  const accept = (form: HTMLFormElement | null): void => {
    const field = form?.elements.namedItem("id");
    if (field instanceof HTMLInputElement && field.reportValidity()) setAccepted(field.value.trim());
  };
  if (accepted !== undefined) {
    return (
      <AdoptionPreview
        of="quotes"
        id={quote.id}
        body={{ id: accepted }}
        onBack={() => setAccepted(undefined)}
        onAdopted={() => void navigate(links.order(accepted), { replace: true })}
      />
    );
  }
  const worst = delays.toSorted((a, b) => Number(b.becomesLate) - Number(a.becomesLate)).slice(0, LISTED);
  return (
    <section className="quote stack" aria-label="Quote" aria-live="polite">
      <p className="row">
        <strong className="grow">Could be ready {time.full(completion)}</strong>
        {onTime !== null && (
          <Badge tone={onTime >= 0.9 ? "good" : onTime >= 0.5 ? "warn" : "bad"}>{percent(onTime)} on time</Badge>
        )}
      </p>
      {routing !== undefined && <p className="muted">By the routing “{routing}”.</p>}
      {runs > 1 && (
        <Facts
          rows={{
            "50% sure by": time.full(p50),
            "90% sure by": time.full(p90),
            "Based on": counted(runs, "simulated run"),
          }}
        />
      )}
      {overtime.length > 0 && (
        <p>
          It would take overtime for {amount(sum(overtime, ({ cost }) => cost))}:{" "}
          {overtime.map(({ id }) => id).join(", ")}
        </p>
      )}
      <h3 className="caption">
        It would delay {delays.length === 0 ? "no other order" : counted(delays.length, "order")}
      </h3>
      {worst.map(({ id, delay, becomesLate }) => (
        <p key={id} className="row">
          <span className="clip grow">{id}</span>
          {becomesLate && <Badge tone="bad">Becomes late</Badge>}
          <span className="muted">{time.shift(delay)}</span>
        </p>
      ))}
      <div className="actions">
        <button type="button" onClick={({ currentTarget }) => accept(currentTarget.form)}>
          Promise this date
        </button>
      </div>
    </section>
  );
}
