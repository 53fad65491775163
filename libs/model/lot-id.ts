/** Slashes inside the ids are escaped, so that no two steps share a lot id. */
export function lotId(order: string, step: string, number: number): string {
  const escape = (id: string): string => (/[%/]/.test(id) ? id.replace(/[%/]/g, encodeURIComponent) : id);
  return `${escape(order)}/${escape(step)}/${number}`;
}
