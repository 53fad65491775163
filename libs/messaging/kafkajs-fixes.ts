// Faults of kafkajs 2.2.4, mended from outside. They reach into its files, so its version is pinned.
import { createRequire } from "node:module";
import { abortedRecords, type AbortedTransaction, type FetchedRecord } from "./transactions.js";

const require = createRequire(import.meta.url);
const prototypeOf = <T>(file: string): T => (require(`kafkajs/src/${file}.js`) as { prototype: T }).prototype;
let isFixed = false;

export function fixKafkajs(): void {
  if (isFixed) return;
  isFixed = true;
  stopIdleTimer();
  hideAbortedRecords();
  dropStaleBatches();
  tolerateOfflinePartitions();
}

/**
 * With nothing to send it sets a timer with a negative delay, again and again. Each idle connection then wakes a
 * thousand times a second, and newer Node releases print a warning.
 */
function stopIdleTimer(): void {
  const queue = prototypeOf<{ pending: unknown[]; scheduleCheckPendingRequests(): void }>("network/requestQueue/index");
  const schedule = queue.scheduleCheckPendingRequests;
  queue.scheduleCheckPendingRequests = function () {
    if (this.pending.length > 0) schedule.call(this);
  };
}

/** Its own filter lets records through when transactions interleave. It does hide control records, and count them. */
function hideAbortedRecords(): void {
  type Partition = { messages: FetchedRecord[]; abortedTransactions?: AbortedTransaction[] };
  const broker = prototypeOf<{ fetch(request: unknown): Promise<{ responses: { partitions: Partition[] }[] }> }>(
    "broker/index",
  );
  const { fetch } = broker;
  broker.fetch = async function (request) {
    const answer = await fetch.call(this, request);
    for (const partition of answer.responses.flatMap(({ partitions }) => partitions)) {
      if (!partition.abortedTransactions?.length) continue;
      for (const record of abortedRecords(partition.messages, partition.abortedTransactions))
        record.isControlRecord = true;
      partition.abortedTransactions = [];
    }
    return answer;
  };
}

/**
 * Joining the group anew goes back to the committed offsets. A fetch from another broker can be under way meanwhile,
 * and its batch would move the position on again, past all that was fetched before it and not yet handled.
 */
function dropStaleBatches(): void {
  type Group = { offsetManager: object; fetch(node: unknown): Promise<object[]> };
  const fetchedUnder = new WeakMap<object, object>();
  const group = prototypeOf<Group>("consumer/consumerGroup");
  const { fetch } = group;
  group.fetch = async function (node) {
    const { offsetManager } = this;
    const batches = await fetch.call(this, node);
    for (const batch of batches) fetchedUnder.set(batch, offsetManager);
    return batches;
  };
  const runner = prototypeOf<{ consumerGroup: Group; handleBatch(batch: object): Promise<void> }>("consumer/runner");
  const { handleBatch } = runner;
  runner.handleBatch = async function (batch) {
    if (fetchedUnder.get(batch) === this.consumerGroup.offsetManager) await handleBatch.call(this, batch);
  };
}

/** One partition without a leader, of any topic, fails all metadata. One of our own also fails the others' offsets. */
function tolerateOfflinePartitions(): void {
  type Metadata = { topicMetadata: { partitionMetadata: { partitionErrorCode: number }[] }[] };
  for (let version = 0; version <= 6; version++) {
    const file = `kafkajs/src/protocol/requests/metadata/v${version}/response.js`;
    const response = require(file) as { parse(data: Metadata): Promise<Metadata> };
    const { parse } = response;
    response.parse = (data) => {
      for (const { partitionMetadata } of data.topicMetadata)
        for (const partition of partitionMetadata) partition.partitionErrorCode = 0;
      return parse(data);
    };
  }
  type Offsets = { topic: string; partitions: { partition: number }[] }[];
  const cluster = prototypeOf<{
    findTopicPartitionMetadata(topic: string): { partitionId: number; leader: number }[];
    fetchTopicsOffset(topics: Offsets): Promise<Offsets>;
  }>("cluster/index");
  const { fetchTopicsOffset } = cluster;
  cluster.fetchTopicsOffset = async function (topics) {
    const online = topics.map((own) => {
      const led = this.findTopicPartitionMetadata(own.topic).filter(({ leader }) => leader >= 0);
      const ids = new Set(led.map(({ partitionId }) => partitionId));
      return { ...own, partitions: own.partitions.filter(({ partition }) => ids.has(partition)) };
    });
    const found = await fetchTopicsOffset.call(this, online);
    return topics.map(({ topic }) => found.find((own) => own.topic === topic) ?? { topic, partitions: [] });
  };
}
