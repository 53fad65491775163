import type { ReactNode } from "react";
import { Link } from "react-router";
import { useLinks } from "../plant/links";

export function OrderLink({ id }: { id: string }): ReactNode {
  return (
    <Link className="name" title={id} to={useLinks().order(id)}>
      {id}
    </Link>
  );
}
