import type { Adoption } from "#twin/adoption/adoption";
import { useMutation, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { plantPath, request } from "../api/http";
import { useRefresh } from "../plant/queries";
import { useScene } from "../plant/scene";
import { Failure } from "../ui/status";
import { tell } from "../ui/toasts";
import { sentence } from "../ui/words";
import { Lines } from "../uploads/findings";
import { Effects } from "../uploads/preview";

interface Props {
  of: "remedies" | "what-ifs" | "quotes";
  id: string;
  body?: object;
  onBack(): void;
  onAdopted(adoption: Adoption): void;
}

/** What adopting would change, and the button that does it. It holds no form, so that it can stand in one. */
export function AdoptionPreview({ of, id, body, onBack, onAdopted }: Props): ReactNode {
  const { state } = useScene();
  const [path, refresh] = [plantPath(state.id, of, id, "adoption"), useRefresh(state.id)];
  const preview = useQuery({
    queryKey: ["adoption", path, body],
    queryFn: () => request<Adoption>("POST", `${path}?dryRun=true`, body),
    gcTime: 0,
    staleTime: Infinity,
    retry: false,
  });
  const adoption = useMutation({
    mutationFn: () => request<Adoption>("POST", path, body),
    onSuccess: (answer) => {
      tell("Adopted. The plan follows it from now on.");
      void refresh();
      onAdopted(answer);
    },
  });
  const [{ data }, error] = [preview, preview.error ?? adoption.error];
  return (
    <>
      {error && <Failure message={error.message} />}
      {data?.status === "applied-before" ? (
        <p className="notice good" role="status">
          The plant has adopted this already.
        </p>
      ) : (
        !error && (
          <>
            {data && (
              <section className="stack tight" aria-label="What would change">
                <h3>What would change</h3>
                <Lines label="Changes" className="notice" lines={data.changes.map(sentence)} />
              </section>
            )}
            {(!data || state.plan) && <Effects query={preview} />}
          </>
        )
      )}
      <div className="actions">
        <button type="button" onClick={onBack}>
          Back
        </button>
        <button
          type="button"
          className="primary"
          disabled={data?.status !== "dry-run" || adoption.isPending}
          onClick={() => adoption.mutate()}
        >
          Adopt
        </button>
      </div>
    </>
  );
}
