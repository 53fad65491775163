import { CircleAlert, Inbox, LoaderCircle } from "lucide-react";
import type { ReactNode } from "react";
import { sentence } from "./words";

export function Loading({ what }: { what: string }): ReactNode {
  return (
    <div className="status" role="status">
      <LoaderCircle className="spin" size={24} />
      <p>Loading {what} …</p>
    </div>
  );
}

export function Empty({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="status">
      <Inbox size={28} />
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

export function Failure({
  message,
  retry,
  children,
}: {
  message: string;
  retry?: () => unknown;
  children?: ReactNode;
}): ReactNode {
  return (
    <div className="status" role="alert">
      <CircleAlert className="bad" size={28} />
      <strong>{sentence(message)}</strong>
      {retry && <button onClick={() => retry()}>Try again</button>}
      {children}
    </div>
  );
}

/** Stands in for what a query has not delivered. */
export function Awaited({
  query,
  what,
}: {
  query: { error: Error | null; refetch(): unknown };
  what: string;
}): ReactNode {
  return query.error ? (
    <Failure message={query.error.message} retry={() => query.refetch()} />
  ) : (
    <Loading what={what} />
  );
}
