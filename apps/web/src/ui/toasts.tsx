import { CircleAlert, CircleCheck, X } from "lucide-react";
import { useEffect, useState, type ReactNode } from "react";
import { IconButton } from "./parts";
import { sentence } from "./words";

interface Toast {
  text: string;
  isFailure: boolean;
}

const SHOWN_MS = 5000;
let show: (toast: Toast) => void = () => undefined;

export function tell(text: string): void {
  show({ text, isFailure: false });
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
    const timer = setTimeout(() => setToast(undefined), SHOWN_MS);
    return () => clearTimeout(timer);
  }, [toast]);
  return (
    <div className="toasts" aria-live="polite">
      {toast && (
        <div className="toast" role={toast.isFailure ? "alert" : "status"}>
          {toast.isFailure ? <CircleAlert className="bad" size={18} /> : <CircleCheck className="good" size={18} />}
          <span>{toast.text}</span>
          <IconButton icon={X} label="Dismiss" onClick={() => setToast(undefined)} />
        </div>
      )}
    </div>
  );
}
