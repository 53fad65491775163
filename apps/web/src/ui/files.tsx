import type { Fault } from "#formats/file-error";
import { FileUp } from "lucide-react";
import { useState, type ReactNode } from "react";
import { counted } from "./words";

interface Props {
  label: string;
  multiple?: boolean;
  files: File[];
  onChange(files: File[]): void;
}

/** The file input covers the whole zone, so dropping, clicking and the keyboard all work as the browser has them. */
export function DropZone({ label, multiple, files, onChange }: Props): ReactNode {
  const [isOver, setOver] = useState(false);
  return (
    <label
      className={isOver ? "drop-zone over" : "drop-zone"}
      onDragEnter={() => setOver(true)}
      onDragLeave={() => setOver(false)}
      onDrop={() => setOver(false)}
    >
      <FileUp size={24} />
      <strong>{label}</strong>
      <span className="muted">{files.map(({ name }) => name).join(", ") || "or click to choose"}</span>
      <input
        type="file"
        multiple={multiple}
        title=""
        onChange={({ target }) => {
          onChange([...(target.files ?? [])]);
          // So that the same file can be chosen again once it is mended.
          target.value = "";
        }}
      />
    </label>
  );
}

export function FileFaults({ faults }: { faults: readonly Fault[] }): ReactNode {
  const placeOf = ({ file, sheet, row, column, cell }: Fault): string => {
    const line = typeof column === "number" ? "line" : "row";
    return [file, sheet, row && `${line} ${row}`, column && `column ${column}`, cell].filter(Boolean).join(", ");
  };
  return (
    <div className="notice bad faults" role="alert" tabIndex={0}>
      <strong>{counted(faults.length, "mistake")} to mend. Nothing was imported.</strong>
      <ul>
        {faults.map((fault, index) => (
          <li key={index}>
            <strong>{placeOf(fault)}:</strong> {fault.message}
          </li>
        ))}
      </ul>
    </div>
  );
}

/** What the reader assumed or left out. */
export function FileNotes({ notes }: { notes: readonly string[] }): ReactNode {
  return (
    notes.length > 0 && (
      <ul className="notice" aria-label="Notes">
        {notes.map((note, index) => (
          <li key={index}>{note}</li>
        ))}
      </ul>
    )
  );
}
