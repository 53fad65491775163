import { Keyboard } from "lucide-react";
import { useEffect, useEffectEvent, useState, type ReactNode } from "react";
import { useNavigate } from "react-router";
import { useLinks } from "../plant/links";
import { Dialog } from "../ui/dialog";
import { Facts, IconButton } from "../ui/parts";
import { VIEWS } from "./views";

const KEYS = {
  P: "Pause or run the plant",
  "/": "Search",
  "?": "This list",
  "Arrow keys": "Pan the chart, once it has the focus",
  "+ and −": "Zoom the chart; so does Ctrl with the wheel",
  N: "Bring the chart back to now",
  F: "Fit all lots into the chart",
  Esc: "Drop the selection, or the lot that is being dragged",
};

/** Acts on any of these characters, unless the user is typing or in a dialog. */
export function useKey(keys: string, act: (key: string) => void): void {
  const onKey = useEffectEvent((event: KeyboardEvent) => {
    const isTaken = (event.target as Element).closest("input:not([type=range]), select, dialog");
    if (isTaken || event.ctrlKey || event.metaKey || event.altKey || !keys.includes(event.key)) return;
    event.preventDefault();
    act(event.key);
  });
  useEffect(() => {
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
}

export function Shortcuts(): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const [navigate, links] = [useNavigate(), useLinks()];
  useKey(VIEWS.map((_, at) => at + 1).join(""), (key) => void navigate(links.view(VIEWS[Number(key) - 1].path)));
  useKey("/", () => document.querySelector<HTMLElement>("input[type=search]")?.focus());
  useKey("?", () => setOpen(true));
  return (
    <>
      <IconButton className="icon minor" icon={Keyboard} label="Keyboard shortcuts" onClick={() => setOpen(true)} />
      {isOpen && (
        <Dialog title="Keyboard shortcuts" onClose={() => setOpen(false)}>
          <Facts rows={{ [`1 to ${VIEWS.length}`]: "Go to a view", ...KEYS }} />
        </Dialog>
      )}
    </>
  );
}
