"""simpy_fifo.py SCENARIO: runs a job shop with family setups and transport times under FIFO in SimPy.

It prints the seconds that the run took, and what happened.
"""

import json
import sys
import time

import simpy


class Machine:
    def __init__(self, env, name, workshop):
        self.name = name
        self.workshop = workshop
        self.resource = simpy.Resource(env)
        self.family = None


with open(sys.argv[1], encoding="utf-8") as file:
    scenario = json.load(file)

env = simpy.Environment()
machines = {
    machine["id"]: Machine(env, machine["id"], workshop["id"])
    for workshop in scenario["workshops"]
    for machine in workshop["machines"]
}
transit = {(route["from"], route["to"]): route["time"] for route in scenario["transport"]["routes"]}
routings = {
    product["id"]: [
        (machines[name], step["family"], mode["setup"], mode["timePerLot"])
        for step in product["steps"]
        for name, mode in step["machines"].items()
    ]
    for product in scenario["products"]
}
lots, flow_times = [], []


def make(order):
    previous = None
    for machine, family, setup, run in routings[order["product"]]:
        if previous:
            yield env.timeout(transit[previous.workshop, machine.workshop])
        with machine.resource.request() as turn:
            yield turn
            setup_start = env.now
            if machine.family != family:
                yield env.timeout(setup)
                machine.family = family
            start = env.now
            yield env.timeout(run)
        lots.append((order["id"], machine.name, setup_start, start, env.now))
        previous = machine
    flow_times.append(env.now - order["arrival"])


def arrivals():
    for order in scenario["orders"]:
        yield env.timeout(order["arrival"] - env.now)
        env.process(make(order))


began = time.perf_counter()
env.process(arrivals())
env.run()
seconds = time.perf_counter() - began
print(json.dumps({"seconds": seconds, "lots": len(lots), "meanFlowTime": sum(flow_times) / len(flow_times)}))
