import { useQuery, type UseQueryOptions } from "@tanstack/react-query";
import { useEffect, useState, type ReactNode } from "react";
import { useRefresh } from "../plant/queries";
import { useScene } from "../plant/scene";
import { Dialog } from "../ui/dialog";
import { DropZone } from "../ui/drop-zone";
import { Check, Form, Select } from "../ui/form";
import { Loading } from "../ui/status";
import { tell } from "../ui/toasts";
import { isTable, READ_ONCE, useFiles } from "./files";
import { Faults, faultsOf, Notes, Refused } from "./findings";
import { MappingForm } from "./mapping-form";
import { Changes, Effects, summaryOf } from "./preview";
import { changesAnything, upload, type Outcome, type Terms } from "./upload";

const HOLDS = [
  { value: "orders", label: "The orders" },
  { value: "plant", label: "Machines, shifts and routings" },
  { value: "both", label: "Everything" },
];
const BOOKINGS = { value: "bookings", label: "The floor's bookings" };
const MISSING = [
  { value: "keep", label: "Keep them" },
  { value: "close", label: "Close them as they stand" },
  { value: "cancel", label: "Cancel them" },
];

interface Props {
  dropped: File[];
  holds: Terms["holds"];
  onClose(): void;
}

/** Shows what a file would change in a running plant, and applies it only then. */
export function UploadDialog({ dropped, holds, onClose }: Props): ReactNode {
  const { id, mode } = useScene().state;
  const refresh = useRefresh(id);
  const [{ key, files }, setFiles] = useFiles(dropped);
  const [terms, setTerms] = useState<Terms>({ holds, missing: "keep", partial: false, mapping: {} });
  const set = (changes: Partial<Terms>): void => setTerms({ ...terms, ...changes });
  const asked = (stage: "changes" | "effects"): UseQueryOptions<Outcome> => ({
    queryKey: ["upload", key, terms, stage],
    queryFn: () => upload(id, files, terms, stage),
    ...READ_ONCE,
  });
  const preview = useQuery({ ...asked("changes"), enabled: files.length > 0 });
  const outcome = preview.data;
  const hasNews = outcome !== undefined && changesAnything(outcome);
  const isBookings = terms.holds === "bookings";
  // Planning takes longer than comparing, and nobody has to wait for it.
  const effects = useQuery({ ...asked("effects"), enabled: hasNews && !isBookings });
  const [isMapping, setMapping] = useState(false);
  // Fresh files bring a fresh form.
  useEffect(() => setMapping(false), [preview.isFetching]);
  const refused = (outcome?.orders ?? outcome?.bookings)?.refused ?? [];
  const faults = faultsOf(preview.error);
  const apply = async (): Promise<void> => {
    tell(summaryOf(await upload(id, files, terms, "apply")));
    void refresh();
    onClose();
  };
  // A mapping is worth keeping even where the plant has all that the file says.
  const canApply = hasNews || (outcome !== undefined && Object.keys(terms.mapping).length > 0);
  return (
    <Dialog title="Update from a file" isWide onClose={onClose}>
      <DropZone
        label={isBookings ? "Drop an export of the floor's bookings" : "Drop an order export, a workbook or a scenario"}
        multiple
        files={files}
        onChange={setFiles}
      />
      <div className="fields">
        <Select
          name="holds"
          label="Take from it"
          choices={mode === "shadow" ? [...HOLDS, BOOKINGS] : HOLDS}
          defaultValue={holds}
          onChange={(value) => set({ holds: value as Terms["holds"] })}
        />
        {terms.holds !== "plant" && !isBookings && (
          <Select
            name="missing"
            label="Open orders that it lacks"
            choices={MISSING}
            defaultValue={terms.missing}
            onChange={(value) => set({ missing: value as Terms["missing"] })}
          />
        )}
      </div>
      {preview.isFetching && <Loading what="what would change" />}
      {preview.error && <Refused error={preview.error} />}
      {terms.holds !== "plant" && (terms.partial || faults.some(({ row, columns }) => row && !columns)) && (
        <Check
          label="Take the good rows only"
          checked={terms.partial}
          onChange={({ target }) => set({ partial: target.checked })}
        />
      )}
      {outcome && (
        <>
          {refused.length > 0 && (
            <Faults
              title={`These rows are left out${isBookings ? "" : ", and their orders stay as they are"}.`}
              faults={refused}
            />
          )}
          <Changes outcome={outcome} />
          {hasNews && !isBookings && <Effects query={effects} />}
          <Notes notes={outcome.notes} />
        </>
      )}
      {files.some(isTable) && !preview.isFetching && (
        <MappingForm
          mapping={terms.mapping}
          faults={faults}
          read={outcome?.columns}
          onEdit={() => setMapping(true)}
          onChange={(mapping) => {
            set({ mapping });
            setMapping(false);
          }}
        />
      )}
      {canApply && !isMapping && (
        <Form onSubmit={apply} actions={<button className="primary">Apply the changes</button>} />
      )}
    </Dialog>
  );
}
