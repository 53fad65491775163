import { useState } from "react";

/** Files as they were chosen. Each choice has a key of its own, since a mended file keeps its name. */
export interface Chosen {
  key: number;
  files: File[];
}

let choices = 0;

export function useFiles(initial: File[] = []): [Chosen, (files: File[]) => void] {
  const [chosen, setChosen] = useState(() => ({ key: ++choices, files: initial }));
  return [chosen, (files) => setChosen({ key: ++choices, files })];
}

export function isTable({ name }: File): boolean {
  return !/\.(json|ya?ml)$/i.test(name);
}

/** For a query that reads files: it is asked once, and forgotten with them. */
export const READ_ONCE = { staleTime: Infinity, gcTime: 0, refetchOnWindowFocus: false };
