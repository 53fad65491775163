import { FileUp } from "lucide-react";
import { useEffect, useEffectEvent, useState, type ReactNode } from "react";
import { useMatch } from "react-router";
import { useAddress } from "../plant/links";
import { useScene } from "../plant/scene";
import { isTable } from "./files";
import { UploadDialog } from "./upload-dialog";

const BOOKINGS = /booking|confirmation|buchung|r(ü|ue)ckmeld/i;

/** Takes files that are dropped on any view of a plant, and opens their dialog. So does `dialog=import` in the address. */
export function Uploads({ children }: { children: ReactNode }): ReactNode {
  const [{ dialog, show }, setAddress] = useAddress();
  const [dropped, setDropped] = useState<File[]>([]);
  const [isOver, setOver] = useState(false);
  const isOnData = useMatch("/plants/:plant/data") !== null;
  const onDrag = useEffectEvent((event: DragEvent) => {
    const transfer = event.dataTransfer;
    if (!transfer?.types.includes("Files") || (event.target as Element).closest(".drop-zone")) return;
    // The browser would leave the page to show the file.
    event.preventDefault();
    if (document.querySelector("dialog[open]")) return;
    setOver(event.type === "dragover" || (event.type === "dragleave" && event.relatedTarget !== null));
    if (event.type !== "drop") return;
    setDropped([...transfer.files]);
    setAddress({ dialog: "import" });
  });
  useEffect(() => {
    const listening = new AbortController();
    for (const type of ["dragover", "dragleave", "drop"] as const)
      addEventListener(type, (event) => onDrag(event), { signal: listening.signal });
    return () => listening.abort();
  }, []);
  const close = (): void => {
    setDropped([]);
    setAddress({ dialog: undefined });
  };
  const isPlant = isOnData || dropped.length > 1 || !dropped.every(isTable);
  const isShadow = useScene().state.mode === "shadow";
  const isBookings =
    isShadow && ((isOnData && show === "times") || (dropped.length === 1 && BOOKINGS.test(dropped[0].name)));
  const holds = isBookings ? "bookings" : isPlant ? "plant" : "orders";
  return (
    <>
      {children}
      {isOver && (
        <div className="drop-veil">
          <FileUp size={32} />
          <strong>Drop it to see what would change</strong>
        </div>
      )}
      {dialog === "import" && <UploadDialog dropped={dropped} holds={holds} onClose={close} />}
    </>
  );
}
