import kafkajs, { type Kafka as Client } from "kafkajs";
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { Daemon, freePorts } from "./daemon.js";

const ROOT = fileURLToPath(new URL(".", import.meta.resolve("shoptwin/package.json")));
const POM = join(ROOT, "test/services/support/pom.xml");

export interface Kafka {
  address: string;
  /** The settings that reach the broker's second listener, which wants TLS and SASL. */
  secureSettings: Record<string, string>;
  /** A stock kafkajs client. */
  client: Client;
  /** Starts a second broker, with the node id 2. */
  addBroker(): Promise<Daemon>;
  crash(): Promise<void>;
  start(): Promise<void>;
  remove(): Promise<void>;
}

/**
 * Runs a one-node Apache Kafka in KRaft mode, on free loopback ports and in a folder of its own. `route` gets the port
 * that it listens on, and gives the one that clients are to use.
 */
export async function startKafka(route = async (port: number): Promise<number> => port): Promise<Kafka> {
  const classPath = ["-cp", join(await jars(), "*")];
  const folder = mkdtempSync(join(tmpdir(), "shoptwin-kafka-"));
  const ports = await freePorts(3);
  const [listener, secure, controller, plain] = [...ports, await route(ports[0])].map((port) => `127.0.0.1:${port}`);
  const [keys, certificate] = ["keys.p12", "broker.pem"].map((name) => join(folder, name));
  const password = "test-only";
  const keystore = ["-alias", "broker", "-keystore", keys, "-storepass", password];
  await run("keytool", [
    "-genkeypair",
    "-keyalg",
    "EC",
    "-dname",
    "CN=broker",
    "-ext",
    "san=ip:127.0.0.1",
    ...keystore,
  ]);
  await run("keytool", ["-exportcert", "-rfc", "-file", certificate, ...keystore]);
  const properties = `
    process.roles=broker,controller
    listeners=PLAINTEXT://${listener},SASL_SSL://${secure},CONTROLLER://${controller}
    advertised.listeners=PLAINTEXT://${plain},SASL_SSL://${secure}
    controller.listener.names=CONTROLLER
    controller.quorum.voters=1@${controller}
    listener.security.protocol.map=PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,CONTROLLER:PLAINTEXT
    log.cleaner.enable=false
    auto.create.topics.enable=false
    offsets.topic.replication.factor=1
    offsets.topic.num.partitions=1
    transaction.state.log.replication.factor=1
    transaction.state.log.min.isr=1
    transaction.state.log.num.partitions=1
    group.initial.rebalance.delay.ms=0
    group.min.session.timeout.ms=1000
    broker.session.timeout.ms=4000
    broker.heartbeat.interval.ms=500
    ssl.keystore.type=PKCS12
    ssl.keystore.location=${keys}
    ssl.keystore.password=${password}
    sasl.enabled.mechanisms=PLAIN
    listener.name.sasl_ssl.plain.sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required user_twin="${password}";`;
  // The first compiler alone starts faster, and leaves more of a small machine to what is being tested.
  const java = ["-Xmx768m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", ...classPath];
  const settings = { brokers: [plain], logLevel: kafkajs.logLevel.NOTHING };
  const daemons: Daemon[] = [];
  const startNode = async (text: string, address: string): Promise<Daemon> => {
    const id = daemons.length + 1;
    const file = join(folder, `server-${id}.properties`);
    writeFileSync(file, `${text}\nnode.id=${id}\nlog.dirs=${join(folder, `log-${id}`)}`);
    await run("java", [...java, "kafka.tools.StorageTool", "format", "-t", "c2hvcHR3aW4tdGVzdHMtMQ", "-c", file]);
    const own = new Daemon(["java", ...java, "kafka.Kafka", file], async () => {
      // A broker is listed a moment before it listens, so it is asked itself.
      const admin = new kafkajs.Kafka({ ...settings, brokers: [address], retry: { retries: 0 } }).admin();
      try {
        await admin.connect();
        const { brokers } = await admin.describeCluster();
        if (!brokers.some(({ nodeId }) => nodeId === id)) throw new Error("the broker has not registered");
      } finally {
        await admin.disconnect();
      }
    });
    daemons.push(own);
    await own.start();
    return own;
  };
  const daemon = await startNode(properties, plain);
  return {
    address: plain,
    secureSettings: {
      KAFKA_BROKERS: secure,
      KAFKA_TLS_CA: certificate,
      KAFKA_SASL_MECHANISM: "plain",
      KAFKA_SASL_USERNAME: "twin",
      KAFKA_SASL_PASSWORD: password,
    },
    client: new kafkajs.Kafka(settings),
    async addBroker() {
      const address = `127.0.0.1:${(await freePorts(1))[0]}`;
      const listeners = `listeners=PLAINTEXT://${address}`;
      // Of two lines with the same key, the later counts.
      return startNode(`${properties}\nprocess.roles=broker\n${listeners}\nadvertised.${listeners}`, address);
    },
    crash: () => daemon.stop("SIGKILL"),
    start: () => daemon.start(),
    async remove() {
      await Promise.all(daemons.map((own) => own.stop("SIGKILL")));
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** The folder with the broker's jars, which Maven fetches the first time. */
async function jars(): Promise<string> {
  const folder = join(
    ROOT,
    ".cache",
    `kafka-${createHash("sha256").update(readFileSync(POM)).digest("hex").slice(0, 8)}`,
  );
  if (existsSync(folder)) return folder;
  await run("mvn", ["-q", "-B", "-f", POM, "dependency:copy-dependencies", `-DoutputDirectory=${folder}.part`]);
  renameSync(`${folder}.part`, folder);
  return folder;
}

async function run(program: string, args: string[]): Promise<void> {
  await promisify(execFile)(program, args).catch((error: NodeJS.ErrnoException & { stdout: string }) => {
    throw new Error(
      error.code === "ENOENT"
        ? `${program} is missing: the test broker needs Java 17 or later, and Maven`
        : `${error.message}\n${error.stdout}`,
    );
  });
}
