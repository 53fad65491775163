import { X } from "lucide-react";
import { useLayoutEffect, useRef, type ReactNode } from "react";
import { Form, type Values } from "./form";
import { IconButton } from "./parts";

/** A modal dialog, open for as long as it is rendered. The browser traps the focus and gives it back. */
export function Dialog({
  title,
  isWide,
  onClose,
  children,
}: {
  title: string;
  isWide?: boolean;
  onClose(): void;
  children: ReactNode;
}): ReactNode {
  const ref = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    // Only where the form is all there is. Elsewhere a second Enter would send it unread.
    dialog?.querySelector<HTMLElement>(":scope > form :is(input, select)")?.focus();
    return () => dialog?.close();
  }, []);
  return (
    <dialog
      ref={ref}
      className={isWide ? "wide" : undefined}
      aria-label={title}
      onCancel={(event) => event.target === ref.current && onClose()}
    >
      <header>
        <h2 className="grow">{title}</h2>
        <IconButton icon={X} label="Close" onClick={onClose} />
      </header>
      {children}
    </dialog>
  );
}

interface ConfirmProps {
  title: string;
  /** What the button that does it says. */
  action: string;
  onConfirm(values: Values): Promise<unknown>;
  onClose(): void;
  children: ReactNode;
}

/** Asks before something that is hard to take back. A refusal stays in the dialog. */
export function Confirm({ title, action, onConfirm, onClose, children }: ConfirmProps): ReactNode {
  const actions = (
    <>
      <button type="button" onClick={onClose}>
        Keep it
      </button>
      <button className="danger">{action}</button>
    </>
  );
  return (
    <Dialog title={title} onClose={onClose}>
      <Form onSubmit={(values) => onConfirm(values).then(onClose)} actions={actions}>
        {children}
      </Form>
    </Dialog>
  );
}
