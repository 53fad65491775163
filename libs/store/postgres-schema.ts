import pg from "pg";
import { StoreError } from "./errors.js";
import { HISTORY } from "./migrate.js";

/** The schema that holds the tables: the one that the URL names, made if need be, or else the user's default. */
export async function chooseSchema(client: pg.Client, named: string | undefined): Promise<string> {
  const [{ usual }] = (await client.query<{ usual: string | null }>("SELECT current_schema() AS usual")).rows;
  const schema = named ?? usual;
  if (schema === null)
    throw new StoreError("the user of DATABASE_URL has no schema to work in; name one with ?schema=");
  if (
    usual !== null &&
    usual !== schema &&
    !(await has(client, schema, "Entry")) &&
    (await isOfFirstRelease(client, usual))
  ) {
    throw new StoreError(
      `DATABASE_URL names the schema "${schema}", but shoptwin 0.1.0 ignored that and kept its plants in "${usual}".\n` +
        `  to go on with them, take schema= out of DATABASE_URL\n` +
        `  to start empty in "${schema}" beside them, first start once without schema=`,
    );
  }
  const exists = async (): Promise<boolean> =>
    (await client.query("SELECT FROM pg_namespace WHERE nspname = $1", [schema])).rowCount === 1;
  // IF NOT EXISTS would want the right to create, and still fail beside another server that is starting.
  if (!(await exists())) {
    await client.query(`CREATE SCHEMA ${pg.escapeIdentifier(schema)}`).catch(async (error: Error) => {
      if (!(await exists())) throw new StoreError(`cannot create the schema "${schema}": ${error.message}`);
    });
  }
  return schema;
}

/** Whether release 0.1.0 has put its tables there, and no later one has opened them. */
async function isOfFirstRelease(client: pg.Client, schema: string): Promise<boolean> {
  return (
    (await has(client, schema, "Entry_plant_source_eventId_key")) && !(await has(client, schema, HISTORY.postgresql))
  );
}

async function has(client: pg.Client, schema: string, relation: string): Promise<boolean> {
  const sql = "SELECT FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = $1 AND relname = $2";
  return (await client.query(sql, [schema, relation])).rowCount === 1;
}
