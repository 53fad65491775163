import { plantLink } from "../plant/links";

/** The terminal of a machine or a workshop. Without either, the list of them all. */
export function terminalLink(plant: string, station?: string): string {
  return plantLink(plant, station === undefined ? "terminal" : `terminal/${encodeURIComponent(station)}`);
}
