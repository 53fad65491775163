import { useEffect, useRef } from "react";

/** Milliseconds between two keys. A scanner is faster than this, and a person slower. */
const LONGEST_GAP = 80;
/** In a text field a few quick keys are just typing. */
const SHORTEST_IN_FIELD = 4;

/** Hears a barcode scanner, which is a keyboard that ends with Enter, wherever the focus is. */
export function useScanner(onScan: (text: string) => void): void {
  const latest = useRef(onScan);
  useEffect(() => void (latest.current = onScan));
  useEffect(() => {
    let [text, heardAt] = ["", -Infinity];
    const hear = (event: KeyboardEvent): void => {
      const { key, timeStamp, target } = event;
      if (key !== "Enter" && key.length > 1) return;
      if (timeStamp - heardAt > LONGEST_GAP || event.repeat) text = "";
      heardAt = timeStamp;
      const isInField = target instanceof HTMLInputElement;
      // Neither a space nor the Enter of a scan may press the button that has the focus.
      if (key === " " && text && !isInField) event.preventDefault();
      if (key !== "Enter") return void (text += key);
      const scanned = text.trim();
      text = "";
      if (scanned.length < (isInField ? SHORTEST_IN_FIELD : 1)) return;
      event.preventDefault();
      latest.current(scanned);
    };
    addEventListener("keydown", hear, { capture: true });
    return () => removeEventListener("keydown", hear, { capture: true });
  }, []);
}
