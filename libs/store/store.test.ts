import { describe } from "@jest/globals";
import { PrismaLibSql } from "@prisma/adapter-libsql";
import { scratch } from "#test/cli";
import { storeSuite } from "#test/store-suite";

const files = scratch();
let folders = 0;

describe("the embedded store", () => {
  storeSuite(async () => {
    const place = files.path(`data-${++folders}`);
    const sql = async (statement: string) => {
      const connection = await new PrismaLibSql({ url: `file:${place}/shoptwin.db` }).connect();
      await connection.executeScript(statement).finally(() => connection.dispose());
    };
    return { place, sql };
  });
});
