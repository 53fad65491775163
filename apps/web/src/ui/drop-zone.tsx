import { FileUp } from "lucide-react";
import { useState, type ReactNode } from "react";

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
      className={`drop-zone ${isOver ? "over" : ""} ${files.length > 0 ? "filled" : ""}`}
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
