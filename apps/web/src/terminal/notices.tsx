import { CircleAlert, Info, KeyRound, Send, WifiOff } from "lucide-react";
import type { ReactNode } from "react";
import { setToken } from "../api/token";
import { counted, sentence } from "../ui/words";
import { isUnsent, type Contents, type Outbox } from "./outbox";
import { useStation } from "./station";

interface Props {
  outbox: Outbox;
  contents: Contents;
  problem?: string;
  /** Whether the plant's news has stopped coming. */
  isLost: boolean;
}

/** All that stands between the operator's reports and the twin. */
export function Notices({ outbox, contents: { reports, obstacle }, problem, isLost }: Props): ReactNode {
  const { isOffline, isShadow, time, now } = useStation();
  const unsent = reports.filter(isUnsent).length;
  const waiting = `${counted(unsent, "report")} ${unsent === 1 ? "waits" : "wait"}`;
  const retry = (id: string): void => {
    outbox.retry(id);
    void outbox.send();
  };
  return (
    <section className="notices" aria-label="Notices" aria-live="polite">
      {problem && (
        <p className="strip bad">
          <CircleAlert />
          <strong>{sentence(problem)}</strong>
        </p>
      )}
      {!isShadow && (
        <p className="strip info">
          <Info />
          <span>
            <strong>This plant is simulated.</strong> Reports need shadow mode: serve it with --mode shadow.
          </span>
        </p>
      )}
      {obstacle === "token" ? (
        <p className="strip bad">
          <KeyRound />
          <span className="grow">
            <strong>{waiting}.</strong> This token may not report.
          </span>
          <button onClick={() => setToken(undefined)}>Change the token</button>
        </p>
      ) : isOffline ? (
        <p className="strip warn">
          <WifiOff />
          <span>
            <strong>No network. {unsent > 0 && `${waiting}.`}</strong> Go on working, and leave this page open.
          </span>
        </p>
      ) : (
        // A report or two on their way is the usual case, and must not make the buttons jump.
        (isLost || unsent > 2) && (
          <p className="strip info">
            <Send />
            <strong>
              {isLost && "Connecting."} {unsent > 0 && `${waiting}.`}
            </strong>
          </p>
        )
      )}
      {reports
        .filter(({ status }) => status === "refused")
        .map(({ id, text, machine, at, reason = "" }) => (
          <div key={id} className="strip bad">
            <CircleAlert />
            <p className="grow">
              <strong>Refused: {text}</strong> ({machine}, {time.near(at, now())}). {sentence(reason)}
            </p>
            <span className="row">
              <button onClick={() => retry(id)}>Send again</button>
              <button onClick={() => outbox.discard(id)}>Discard</button>
            </span>
          </div>
        ))}
    </section>
  );
}
