/** Slashes inside the ids are escaped, so that no two steps share a lot id. */
export function lotId(order: string, step: string, number: number): string {
  return `${escaped(order)}/${escaped(step)}/${number}`;
}

/** An id as it appears in the ids of lots. */
export function escaped(id: string): string {
  return id.includes("/") || id.includes("%") ? id.replace(/[%/]/g, encodeURIComponent) : id;
}
