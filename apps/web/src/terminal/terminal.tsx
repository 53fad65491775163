import { byId } from "#model/collections";
import type { ScheduleView } from "#twin/views/details";
import type { StateView } from "#twin/views/present";
import { Moon, ScanBarcode, Sun } from "lucide-react";
import { useEffect, useMemo, useState, useSyncExternalStore, type ReactNode } from "react";
import { Link } from "react-router";
import { isOpen } from "../orders/risk";
import { useAddress } from "../plant/links";
import { PlantTime } from "../time/plant-time";
import { IconButton } from "../ui/parts";
import { Failure } from "../ui/status";
import { toggleTheme, useTheme } from "../ui/theme";
import { complain } from "../ui/toasts";
import { boardOf, changed } from "./jobs";
import { useOutbox } from "./line";
import { terminalLink } from "./terminal-link";
import { MachinePanel, MachineTabs, PostState } from "./machine-panel";
import { Notices } from "./notices";
import { orderNamed } from "./orders";
import { lastStanding, notYetShown } from "./outbox";
import { Questions } from "./questions";
import type { Post } from "./reports";
import { useScanner } from "./scanner";
import { StationContext, type Question, type Station } from "./station";

/** Milliseconds. */
const DOUBLE_TAP = 350;

interface Props {
  /** The id of a machine or a workshop. */
  station: string;
  state: StateView;
  schedule: ScheduleView;
  problem?: string;
  isLost: boolean;
}

export function Terminal({ station: id, state, schedule, problem, isLost }: Props): ReactNode {
  const { outbox, now } = useOutbox(state);
  const contents = useSyncExternalStore(outbox.subscribe, outbox.read);
  const [address, setAddress] = useAddress();
  const [question, setQuestion] = useState<Question>();
  const [isSettling, settle] = useSettling();
  const ask = (next?: Question): void => {
    setQuestion(next);
    settle();
  };
  // When the stream is lost or back, the outbox finds out whether the network is.
  useEffect(() => void outbox.send(), [outbox, isLost]);
  const isDark = useTheme() === "dark";
  const time = useMemo(() => new PlantTime(state.clock), [state.clock]);
  const { orders, lots, planned } = useMemo(() => viewsOf(id, state, schedule), [id, state, schedule]);
  const seq = Math.max(state.seq, schedule.seq);
  const posts = planned.map((post): Post => {
    const changes = notYetShown(contents.reports, post.id, seq).map(({ after }) => after);
    return { ...post, ...changes.reduce(changed, post) };
  });
  const shown = posts.find((post) => post.id === address.machine) ?? posts.at(0);
  useScanner((text) => {
    const order = orderNamed(state.orders, text);
    ask(order ? { about: "order", order: order.id } : { about: "search", text });
  });

  const act = (machine: string, store: () => void): void => {
    try {
      store();
    } catch {
      complain(new Error("not reported: this browser has no room to keep it"));
    }
    ask(undefined);
    if (machine !== shown?.id) setAddress({ machine });
    void outbox.send();
  };
  const station: Station = {
    ...{ state, lots, orders, time, now, ask },
    staffing: schedule.staffing,
    posts: byId(posts),
    isOffline: contents.obstacle === "network",
    isShadow: state.mode === "shadow",
    report: (draft) => act(draft.machine, () => outbox.add(draft)),
    undo: (report) => act(report.machine, () => outbox.undo(report.id)),
  };
  const title = [...state.machines, ...state.workshops].find((own) => own.id === id)?.name ?? id;
  return (
    <StationContext value={station}>
      <div className={isSettling ? "terminal settling" : "terminal"}>
        <header>
          <h1 className="clip">{title}</h1>
          {posts.length === 1 && <PostState post={posts[0]} />}
          <span className="grow" />
          <button className="find" onClick={() => ask({ about: "search", text: "" })}>
            <ScanBarcode />
            <span>Find order</span>
          </button>
          <IconButton icon={isDark ? Sun : Moon} label={isDark ? "Light theme" : "Dark theme"} onClick={toggleTheme} />
        </header>
        <Notices {...{ outbox, contents, problem, isLost }} />
        {shown ? (
          <MachinePanel post={shown} last={lastStanding(contents.reports, shown.id)}>
            {posts.length > 1 && <MachineTabs shown={shown} onChoose={(machine) => setAddress({ machine })} />}
          </MachinePanel>
        ) : (
          <main>
            <Failure message={`${state.name} has no machine or workshop "${id}"`}>
              <Link className="button" to={terminalLink(state.id)}>
                Choose a terminal
              </Link>
            </Failure>
          </main>
        )}
        {question && <Questions question={question} />}
      </div>
    </StationContext>
  );
}

/** Whether the screen has only just changed. A glove's second tap must not press what is now under it. */
function useSettling(): [boolean, () => void] {
  const [changes, setChanges] = useState(0);
  useEffect(() => {
    const timer = setTimeout(() => setChanges(0), DOUBLE_TAP);
    return () => clearTimeout(timer);
  }, [changes]);
  return [changes > 0, () => setChanges((count) => count + 1)];
}

/** The station as the twin has it. */
function viewsOf(
  id: string,
  state: StateView,
  schedule: ScheduleView,
): Pick<Station, "orders" | "lots"> & { planned: Post[] } {
  const orders = byId(state.orders);
  const open = new Set(state.orders.filter(isOpen).map((order) => order.id));
  // What runs for a cancelled order is still on its machine, and has to be finished there.
  const lots = schedule.lots.filter(({ order, phase }) => open.has(order) || phase === "running");
  const planned = state.machines
    .filter((machine) => machine.id === id || machine.workshop === id)
    .map((machine) => ({ ...machine, ...boardOf(machine, lots, (order) => orders.get(order)?.quantity ?? 0) }));
  return { orders, lots, planned };
}
