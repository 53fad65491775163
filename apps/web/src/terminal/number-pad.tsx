import { Delete } from "lucide-react";
import type { ReactNode } from "react";

export const ERASE = "Backspace";

/** `extra` is the key to the left of the zero. */
export function NumberPad({ extra, onKey }: { extra: string; onKey(key: string): void }): ReactNode {
  return (
    <div className="number-pad" role="group" aria-label="Number pad">
      {[..."123456789", extra, "0"].map((key) => (
        <button key={key} type="button" onClick={() => onKey(key)}>
          {key}
        </button>
      ))}
      <button type="button" aria-label="Erase" onClick={() => onKey(ERASE)}>
        <Delete />
      </button>
    </div>
  );
}
