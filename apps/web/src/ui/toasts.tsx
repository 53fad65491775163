import { CircleAlert, CircleCheck, X } from "lucide-react";
import { useEffect, useState, type ReactNode } from "react";
import { IconButton } from "./parts";
import { sentence } from "./words";

interface Toast {
  text: string;
  isFailure: boolean;
  undo?(): Promise<void>;
}

const SHOWN_MS = { plain: 5000, withUndo: 30_000 };
let show: (toast: Toast) => void = () => undefined;

export function tell(text: string, undo?: Toast["undo"]): void {
  show({ text, isFailure: false, undo });
}

/** A failure stays until it is dismissed or the next message comes. */
export function complain(error: Error): void {
  show({ text: sentence(error.message), isFailure: true });
}

export function Toasts(): ReactNode {
  const [toast, setToast] = useState<Toast>();
  useEffect(() => {
    show = setToast;
    if (!toast || toast.isFailure) return;
    const timer = setTimeout(() => setToast(undefined), toast.undo ? SHOWN_MS.withUndo : SHOWN_MS.plain);
    return () => clearTimeout(timer);
  }, [toast]);
  return (
    <div className="toasts" aria-live="polite">
      {toast && (
        <div className="toast" role={toast.isFailure ? "alert" : "status"}>
          {toast.isFailure ? <CircleAlert className="bad" size={18} /> : <CircleCheck className="good" size={18} />}
          <span>{toast.text}</span>
          {toast.undo && (
            <button className="small" onClick={() => (setToast(undefined), void toast.undo?.().catch(complain))}>
              Undo
            </button>
          )}
          <IconButton icon={X} label="Dismiss" onClick={() => setToast(undefined)} />
        </div>
      )}
    </div>
  );
}
