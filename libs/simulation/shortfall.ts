import { takenBy } from "#model/material";
import { shown } from "#model/tolerance";
import { CRUMB } from "#planner/capacity/stock";
import type { LinkedLot } from "./linked.js";
import { modesOpenTo } from "./rules/modes.js";
import type { Site } from "./state.js";
import { stockAt } from "./stock.js";

/** What a lot lacks that can never begin, though the floor has nothing else to do. */
export function shortfallOf({ state }: Site, { lot, mode: own }: LinkedLot): string {
  const lacks = (lot.phase === "unassigned" ? modesOpenTo(lot, own) : [own]).map(
    ({ machine, uses, setupNeeds, runNeeds }) => {
      const short = uses.find((use) => takenBy(use, lot.quantity) > stockAt(state, use.material, Infinity) + CRUMB);
      if (short) {
        const left = shown(Math.max(0, stockAt(state, short.material, Infinity)));
        return `it needs ${shown(takenBy(short, lot.quantity))} ${short.material.id}, but only ${left} will be left`;
      }
      const skills = [...new Set([...setupNeeds, ...runNeeds].map(({ skill }) => skill.id))];
      if (skills.length > 0) return `${machine.id} has no working time left with ${skills.join(" and ")}`;
      if (uses.length > 0) return `other orders need the ${uses.map(({ material }) => material.id).join(" and ")}`;
      return `${machine.id} has no working time left`;
    },
  );
  return `step ${lot.step} of ${lot.order} can never run: ${[...new Set(lacks)].join("; ")}`;
}
