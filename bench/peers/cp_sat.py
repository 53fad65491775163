"""cp_sat.py SCENARIO SECONDS: solves a converted (flexible) job shop with CP-SAT on two workers, and prints the plan."""

import json
import sys
from collections import defaultdict

from ortools.sat.python import cp_model

scenario = json.load(open(sys.argv[1], encoding="utf-8"))
jobs = scenario["products"]
horizon = int(sum(max(mode["timePerLot"] for mode in step["machines"].values()) for job in jobs for step in job["steps"]))

model = cp_model.CpModel()
makespan = model.new_int_var(0, horizon, "")
on_machine, lots = defaultdict(list), []
for job in jobs:
    previous_end = 0
    for step in job["steps"]:
        times = {machine: int(mode["timePerLot"]) for machine, mode in step["machines"].items()}
        start, end = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
        length = model.new_int_var_from_domain(cp_model.Domain.from_values(sorted(set(times.values()))), "")
        interval = model.new_interval_var(start, length, end, "")
        chosen = {machine: model.new_bool_var("") for machine in times}
        model.add_exactly_one(chosen.values())
        for machine, time in times.items():
            model.add(length == time).only_enforce_if(chosen[machine])
            optional = model.new_optional_fixed_size_interval_var(start, time, chosen[machine], "") if len(times) > 1 else interval
            on_machine[machine].append(optional)
        model.add(start >= previous_end)
        previous_end = end
        lots.append((job["id"], step["id"], chosen, start, end))
    model.add(makespan >= previous_end)
for intervals in on_machine.values():
    model.add_no_overlap(intervals)
model.minimize(makespan)

solver = cp_model.CpSolver()
solver.parameters.max_time_in_seconds = float(sys.argv[2])
solver.parameters.num_workers = 2
if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
    print("null")
    sys.exit()

planned = [
    {
        "id": f"{order}/{step}",
        "order": order,
        "step": step,
        "machine": next(machine for machine, literal in chosen.items() if solver.value(literal)),
        "quantity": 1,
        "setupStart": solver.value(start),
        "start": solver.value(start),
        "end": solver.value(end),
    }
    for order, step, chosen, start, end in lots
]
flows = [
    {"from": a["id"], "to": b["id"], "quantity": 1, "transfers": [{"quantity": 1, "depart": a["end"], "arrive": a["end"]}]}
    for a, b in zip(planned, planned[1:])
    if a["order"] == b["order"]
]
print(json.dumps({"lots": planned, "flows": flows}))
