import { expect, test } from "@jest/globals";
import { readEnvironment } from "./environment.js";

const kafka = { KAFKA_BROKERS: "a:9092, b:9092" };

test("an empty variable is not set", () => {
  expect(readEnvironment({ SHOPTWIN_TOKEN: "", KAFKA_BROKERS: "", DATABASE_URL: "" })).toEqual(readEnvironment({}));
});

test("reads Kafka's settings", () => {
  const sasl = { KAFKA_SASL_MECHANISM: "SCRAM-SHA-512", KAFKA_SASL_USERNAME: "u", KAFKA_SASL_PASSWORD: "p" };
  expect(readEnvironment({ ...kafka, ...sasl, KAFKA_TLS: "true", KAFKA_TOPIC_PREFIX: "north." }).kafka).toEqual({
    brokers: ["a:9092", "b:9092"],
    prefix: "north",
    sessionSeconds: 10,
    tls: {},
    sasl: { mechanism: "scram-sha-512", username: "u", password: "p" },
  });
});

test.each([
  [{ KAFKA_BROKERS: "kafka" }, "KAFKA_BROKERS[0]: expected host:port"],
  [{ ...kafka, KAFKA_TLS: "yes" }, 'KAFKA_TLS: expected "true" or "false", found "yes"'],
  [{ ...kafka, KAFKA_TLS_CA: "missing.pem" }, "KAFKA_TLS_CA: missing.pem: no such file"],
  [{ ...kafka, KAFKA_SASL_USERNAME: "u" }, "KAFKA_SASL_MECHANISM: is missing"],
  [
    { DATABASE_URL: "mysql://u:secret@db" },
    /^DATABASE_URL: expected postgresql:\/\/user:password@host:5432\/database$/,
  ],
  [{ SHOPTWIN_TOKEN: "two words" }, "SHOPTWIN_TOKEN: must be printable ASCII"],
  [{ SHOPTWIN_TOKEN: "t", SHOPTWIN_READ_TOKEN: "t" }, "SHOPTWIN_READ_TOKEN: must differ"],
  [{ SHOPTWIN_TOKEN: "t", SHOPTWIN_FLOOR_TOKEN: "t" }, "SHOPTWIN_FLOOR_TOKEN: must differ from SHOPTWIN_TOKEN"],
  [{ SHOPTWIN_READ_TOKEN: "t", SHOPTWIN_FLOOR_TOKEN: "t" }, "must differ from SHOPTWIN_READ_TOKEN"],
  [{ SHOPTWIN_ORIGINS: "mes.example.com" }, "SHOPTWIN_ORIGINS[0]: expected an origin"],
  [{ SHOPTWIN_RATE_LIMIT: "many" }, "SHOPTWIN_RATE_LIMIT: expected a number"],
])("refuses %j", (variables, message) => {
  expect(() => readEnvironment(variables)).toThrow(message);
});
