"""simpy_fifo.py SCENARIO: runs a plain job shop under FIFO in SimPy, and prints the seconds it took and what happened."""

import json
import sys
import time

import simpy

scenario = json.load(open(sys.argv[1], encoding="utf-8"))
routings = {
    product["id"]: [next((machine, mode["timePerLot"]) for machine, mode in step["machines"].items()) for step in product["steps"]]
    for product in scenario["products"]
}

began = time.perf_counter()
env = simpy.Environment()
machines = {machine["id"]: simpy.Resource(env) for machine in scenario["workshops"][0]["machines"]}
lots, flow_times = [], []


def make(order):
    for machine, duration in routings[order["product"]]:
        with machines[machine].request() as turn:
            yield turn
            yield env.timeout(duration)
        lots.append((order["id"], machine, env.now - duration, env.now))
    flow_times.append(env.now - order["arrival"])


def arrivals():
    for order in scenario["orders"]:
        yield env.timeout(order["arrival"] - env.now)
        env.process(make(order))


env.process(arrivals())
env.run()
print(json.dumps({"seconds": time.perf_counter() - began, "lots": len(lots), "meanFlowTime": sum(flow_times) / len(flow_times)}))
