ALTER TABLE "Plant" ADD COLUMN "name" TEXT NOT NULL DEFAULT '';

UPDATE "Plant" SET "name" = "id";

ALTER TABLE "Plant" ADD COLUMN "retiredAt" DATETIME;

CREATE UNIQUE INDEX "Plant_name_key" ON "Plant" ("name") WHERE "retiredAt" IS NULL;
