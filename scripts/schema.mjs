// Publishes the scenario's JSON Schema, for editors and other programs. Run it with `npm run schema`.
import { scenarioJsonSchema } from "#model/scenario";
import { writeFileSync } from "node:fs";

writeFileSync(
  new URL("../docs/scenario.schema.json", import.meta.url),
  `${JSON.stringify(scenarioJsonSchema(), null, 2)}\n`,
);
