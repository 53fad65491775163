import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from "prom-client";

/** Dashboards and alert rules rely on these names and labels. */
export class Metrics {
  readonly registry = new Registry();
  private readonly registers = [this.registry];

  readonly events = new Counter({
    name: "shoptwin_events_total",
    help: "Incoming events that this server judged as their plant's writer",
    labelNames: ["plant", "outcome"],
    registers: this.registers,
  });
  readonly rejected = new Counter({
    name: "shoptwin_rejected_messages_total",
    help: "Kafka messages sent to the rejected topic",
    registers: this.registers,
  });
  readonly replanSeconds = new Histogram({
    name: "shoptwin_replan_seconds",
    help: "Real time from asking for a plan to its outcome: adopted, unpublished, dropped or failed",
    labelNames: ["plant", "outcome"],
    buckets: [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30],
    registers: this.registers,
  });
  readonly replanFailures = new Counter({
    name: "shoptwin_replan_failures_total",
    help: "Replans that ended in an error, crashed or hung",
    labelNames: ["plant"],
    registers: this.registers,
  });
  readonly setAside = this.gauge("shoptwin_orders_set_aside", "Open orders that cannot be placed", "plant");
  readonly droppedSockets = new Counter({
    name: "shoptwin_dropped_sockets_total",
    help: "Socket clients dropped for being too slow",
    registers: this.registers,
  });
  readonly sockets = this.gauge("shoptwin_sockets", "Connected socket clients");
  readonly consumerLag = this.gauge(
    "shoptwin_consumer_lag",
    "Messages in the events topic not yet stored",
    "partition",
  );
  readonly publishLag = this.gauge("shoptwin_publish_lag", "Log entries not yet published to Kafka", "plant");
  readonly gap = this.gauge(
    "shoptwin_plan_gap",
    "(objective - bound) / objective of the plan, if it has a bound",
    "plant",
  );
  readonly seq = this.gauge("shoptwin_log_seq", "The last entry of the log", "plant");
  readonly writer = this.gauge("shoptwin_writer", "1 if this server writes the plant", "plant");
  readonly up = this.gauge("shoptwin_service_up", "1 if the database, or the broker, answers", "service");

  constructor() {
    collectDefaultMetrics({ register: this.registry });
  }

  private gauge(name: string, help: string, ...labelNames: string[]): Gauge {
    return new Gauge({ name, help, labelNames, registers: this.registers });
  }
}
