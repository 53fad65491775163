import { isSame, revisionBetween, type Revision } from "#model/revision";
import type { Scenario } from "#model/scenario";
import { Batch } from "../intake/batch.js";
import { withEventBlocks } from "./blocks.js";
import { compareBook, type Book, type RowFault, type Sync } from "../book/sync.js";
import type { ScenarioFile } from "../events.js";
import type { PlantState } from "../state.js";
import type { Twin } from "../twin.js";
import { withToldSupplies } from "../supplies/uploads.js";

/** New master data, a new order book, or both. Plain data. */
export interface Update {
  /** The scenario that the plant is to have, or else the revision that leads there. */
  scenario?: Scenario;
  revision?: Revision;
  /** Whether `scenario` was made of tables. */
  isFromTables?: boolean;
  book?: Book;
  /** Whether the book's good rows are taken though others have faults. */
  isPartial?: boolean;
  /** The file that it comes from, if the plant is to remember that. */
  file?: ScenarioFile;
}

export interface Updated extends Pick<Sync, "changes" | "notes"> {
  ids?: Sync["ids"];
  /** Unless the update is partial, any fault means that nothing has changed. */
  faults: RowFault[];
}

/** Carries out all of an update or, with an InputError or faults, none of it. A dry run only tells what it would do. */
export function update(twin: Twin, given: Update, isDryRun = false): Updated {
  const [{ plant }, mayLift] = [twin, !given.isFromTables];
  const target = given.scenario && withToldSupplies(plant, withEventBlocks(plant, given.scenario, mayLift), mayLift);
  const revision = given.revision ?? (target ? revisionTo(twin.state, target) : {});
  // What a book does to a revised plant, only a trial can tell.
  if (given.book && Object.keys(revision).length > 0) {
    const tried = carryOut(twin.copy(), given, revision, false);
    if (isDryRun || (tried.faults.length > 0 && !given.isPartial)) return tried;
  }
  return carryOut(twin, given, revision, isDryRun);
}

/** A scenario that the plant has handed out has its defaults filled in, and one from elsewhere knows nothing of its tables. */
function revisionTo({ scenario, rolling }: PlantState, target: Scenario): Revision {
  const isAlike =
    isSame({ ...rolling, ...target.rolling }, rolling) &&
    isSame({ ...scenario.rolling, ...target.rolling }, target.rolling ?? {});
  return revisionBetween(scenario, {
    ...target,
    rolling: isAlike ? scenario.rolling : target.rolling,
    tables: target.tables ?? scenario.tables,
  });
}

/** The book may need what the revision adds, and may end the work that needs what it removes. */
function carryOut(twin: Twin, { book, isPartial, file }: Update, revision: Revision, isDryRun: boolean): Updated {
  const { removed, ...added } = revision;
  const result: Updated = { changes: [], notes: [], faults: [] };
  const revise = (data: Revision): void => {
    if (Object.keys(data).length === 0) return;
    const batch = new Batch(twin.plant, twin.time);
    const changes = batch.addRevision(data);
    if (changes.length > 0 && !isDryRun) twin.enact(batch);
    result.changes.push(...changes);
  };
  revise(book ? added : revision);
  if (book) {
    const { ids, changes, notes, faults, batch, exported } = compareBook(twin.plant, book, twin.time);
    Object.assign(result, { ids, notes, faults, changes: [...result.changes, ...changes] });
    if (isDryRun || (faults.length > 0 && !isPartial)) return result;
    twin.enact(batch);
    const orders = exported.filter(({ id }) => twin.state.orders.has(id));
    if (orders.length > 0) twin.note({ type: "orders.exported", data: { orders } });
    if (removed) revise({ removed });
  }
  if (file && !isDryRun) twin.note({ type: "file.taken", data: file });
  return result;
}
