import { useState, type ReactNode } from "react";
import { plantPath, request } from "../api/http";
import { useScene } from "../plant/scene";
import { NotationFields } from "../plants/notation-fields";
import { Dialog } from "../ui/dialog";
import { DropZone, FileNotes } from "../ui/files";
import { Form, type Values } from "../ui/form";
import { counted } from "../ui/words";

interface Imported {
  accepted: number;
  duplicates: number;
  notes: string[];
}

export function ImportOrdersDialog({ onClose }: { onClose(): void }): ReactNode {
  const { id } = useScene().state;
  const [files, setFiles] = useState<File[]>([]);
  const [imported, setImported] = useState<Imported>();
  const submit = async (values: Values): Promise<void> => {
    if (files.length === 0) throw new Error("choose a file first");
    const notation = new URLSearchParams(values as Record<string, string>);
    setImported(await request("POST", `${plantPath(id, "orders")}?${notation}`, files[0]));
  };
  return (
    <Dialog title="Import orders" onClose={onClose}>
      {imported ? (
        <>
          <p role="status">
            Added {counted(imported.accepted, "order")}.
            {imported.duplicates > 0 && ` The plant had ${imported.duplicates} more already.`}
          </p>
          <FileNotes notes={imported.notes} />
          <div className="actions">
            <button className="primary" autoFocus onClick={onClose}>
              Done
            </button>
          </div>
        </>
      ) : (
        <Form onSubmit={submit} actions={<button className="primary">Import the orders</button>}>
          <p className="muted">
            It needs the columns order, product and quantity, and may have release, due and weight.
          </p>
          <DropZone label="Drop a CSV file or a workbook" files={files} onChange={setFiles} />
          <div className="fields">
            <NotationFields />
          </div>
        </Form>
      )}
    </Dialog>
  );
}
