"""cp_sat.py SCENARIO SECONDS: solves a scenario with CP-SAT on two workers, and prints the plan, or null if it finds none.

It is the textbook model: an interval for each step, an optional one for each of its modes, no overlap on a machine, a circuit
where there are setups, a cumulative for each resource and a sum for each budget. It takes one lot a step, whole times, and
machines that are single or boundless, and refuses the rest.
"""

import json
import sys
from collections import defaultdict
from functools import cache

from ortools.sat.python import cp_model


def only(entry, *keys):
    unknown = set(entry) - set(keys)
    if unknown:
        sys.exit(f"The CP-SAT model does not cover {', '.join(sorted(unknown))}.")
    return entry


scenario = only(json.load(open(sys.argv[1], encoding="utf-8")), "format", "id", "name", "workshops", "products", "orders", "objective", "resources", "materials")
products = {product["id"]: only(product, "id", "steps", "lags") for product in scenario["products"]}
orders = [only(order, "id", "product", "quantity", "due", "weight", "earlyCostPerTime", "lateCostPerTime") for order in scenario["orders"]]
machines = [only(machine, "id", "changeovers", "kind") for workshop in scenario["workshops"] for machine in workshop["machines"]]
only({machine.get("kind", "single") for machine in machines}, "single", "shared")
boundless = {machine["id"] for machine in machines if machine.get("kind") == "shared"}
changeovers = {machine["id"]: {(entry["from"], entry["to"]): entry["time"] for entry in machine.get("changeovers", [])} for machine in machines}
steps = {(order["id"], step["id"]): only(step, "id", "machines", "inputs", "family") for order in orders for step in products[order["product"]]["steps"]}
modes = {
    lot: {
        (machine, index): only(mode, "timePerLot", "needs", "uses")
        for machine, given in step["machines"].items()
        for index, mode in enumerate(given if isinstance(given, list) else [given])
    }
    for lot, step in steps.items()
}
longest_setup = max(max(table.values(), default=0) for table in changeovers.values())
horizon = (
    max(order.get("due", 0) for order in orders)
    + sum(max(mode["timePerLot"] for mode in own.values()) + longest_setup for own in modes.values())
    + sum(max(0, lag.get("min", 0)) for order in orders for lag in products[order["product"]].get("lags", []))
)


def setup(machine, before, lot):
    return changeovers[machine].get((steps[before].get("family"), steps[lot].get("family")), 0)


model = cp_model.CpModel()
start, end, chosen, taken, intervals, needs, uses = {}, {}, {}, {}, defaultdict(dict), defaultdict(list), defaultdict(list)
for lot, own in modes.items():
    start[lot], end[lot] = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
    length = model.new_int_var_from_domain(cp_model.Domain.from_values(sorted({mode["timePerLot"] for mode in own.values()})), "")
    whole = model.new_interval_var(start[lot], length, end[lot], "")
    taken[lot] = {key: model.new_bool_var("") for key in own}
    model.add_exactly_one(taken[lot].values())
    chosen[lot] = {}
    for machine in steps[lot]["machines"]:
        keys = [key for key in own if key[0] == machine]
        chosen[lot][machine] = taken[lot][keys[0]] if len(keys) == 1 else model.new_bool_var("")
        if len(keys) > 1:
            model.add(chosen[lot][machine] == sum(taken[lot][key] for key in keys))
            intervals[machine][lot] = model.new_optional_interval_var(start[lot], length, end[lot], chosen[lot][machine], "")
    for key, mode in own.items():
        model.add(length == mode["timePerLot"]).only_enforce_if(taken[lot][key])
        interval = model.new_optional_fixed_size_interval_var(start[lot], mode["timePerLot"], taken[lot][key], "") if len(own) > 1 else whole
        intervals[key[0]].setdefault(lot, interval)
        for need in mode.get("needs", []):
            needs[only(need, "resource", "amount")["resource"]].append((interval, need.get("amount", 1)))
        for use in mode.get("uses", []):
            uses[only(use, "material", "perLot")["material"]].append(use["perLot"] * taken[lot][key])

for resource in scenario.get("resources", []):
    own = needs[only(resource, "id", "count")["id"]]
    model.add_cumulative([interval for interval, _ in own], [amount for _, amount in own], resource.get("count", 1))
for material in scenario.get("materials", []):
    model.add(sum(uses[only(material, "id", "stock")["id"]]) <= material["stock"])

flows = [((lot[0], only(source, "step")["step"]), lot) for lot, step in steps.items() for source in step.get("inputs", [])]
targets = defaultdict(list)
for source, target in flows:
    targets[source].append(target)
    model.add(start[target] >= end[source])

for order in orders:
    for lag in products[order["product"]].get("lags", []):
        first, second = ({"start": start, "end": end}[moment] for moment in only(lag, "from", "to", "type", "min", "max", "level")["type"].split("-"))
        model.add_linear_constraint(second[order["id"], lag["to"]] - first[order["id"], lag["from"]], lag.get("min", -horizon), lag.get("max", horizon))

follows = {}
for machine, own in intervals.items():
    if machine not in boundless:
        model.add_no_overlap(own.values())
    if not changeovers[machine]:
        continue
    arcs = [(0, 0, model.new_bool_var(""))]
    for node, lot in enumerate(own, 1):
        arcs += [(0, node, model.new_bool_var("")), (node, 0, model.new_bool_var("")), (node, node, ~chosen[lot][machine])]
        model.add_implication(arcs[0][2], ~chosen[lot][machine])
        for other, before in enumerate(own, 1):
            if before != lot:
                follows[machine, before, lot] = literal = model.new_bool_var("")
                arcs.append((other, node, literal))
                model.add(start[lot] >= end[before] + setup(machine, before, lot)).only_enforce_if(literal)
    model.add_circuit(arcs)

makespan = model.new_int_var(0, horizon, "")
terms = {"makespan": makespan, "tardiness": 0, "dueDateCost": 0}
for order in orders:
    completion = next(end[lot] for lot in steps if lot[0] == order["id"] and not targets[lot])
    model.add(makespan >= completion)
    if "due" in order:
        late, early = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
        model.add(late - early == completion - order["due"])
        terms["tardiness"] += order.get("weight", 1) * late
        terms["dueDateCost"] += order.get("lateCostPerTime", 0) * late + order.get("earlyCostPerTime", 0) * early
model.minimize(sum(weight * terms[term] for term, weight in only(scenario.get("objective", {"makespan": 1}), *terms).items()))

solver = cp_model.CpSolver()
solver.parameters.max_time_in_seconds = float(sys.argv[2])
solver.parameters.num_workers = 2
status = solver.solve(model)
if status == cp_model.UNKNOWN:
    print("null")
    sys.exit()
if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
    sys.exit(f"CP-SAT says {solver.status_name(status)}.")

setups = {lot: setup(machine, before, lot) for (machine, before, lot), literal in follows.items() if solver.value(literal)}
quantities = {order["id"]: order["quantity"] for order in orders}


@cache
def demand(lot):
    """A step that feeds several others makes enough for all of them."""
    return sum(demand(target) for target in targets[lot]) or quantities[lot[0]]


keys = {lot: next(key for key, literal in own.items() if solver.value(literal)) for lot, own in taken.items()}
lots = [
    {
        "id": "/".join(lot),
        "order": lot[0],
        "step": lot[1],
        "machine": keys[lot][0],
        "mode": keys[lot][1],
        "quantity": demand(lot),
        "setupStart": solver.value(start[lot]) - setups.get(lot, 0),
        "start": solver.value(start[lot]),
        "end": solver.value(end[lot]),
    }
    for lot in steps
]
planned_flows = [
    {
        "from": "/".join(source),
        "to": "/".join(target),
        "quantity": demand(target),
        "transfers": [{"quantity": demand(target), "depart": solver.value(end[source]), "arrive": solver.value(end[source])}],
    }
    for source, target in flows
]
staffing = [
    {"lot": planned["id"], "need": need["resource"], "resource": need["resource"], "amount": need.get("amount", 1), "from": planned["start"], "to": planned["end"]}
    for lot, planned in zip(steps, lots)
    for need in modes[lot][keys[lot]].get("needs", [])
    if planned["end"] > planned["start"]
]
print(json.dumps({"lots": lots, "flows": planned_flows, "staffing": staffing}))
