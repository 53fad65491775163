CREATE TABLE "Entry" (
  "plant" TEXT NOT NULL,
  "seq" INTEGER NOT NULL,
  "time" DOUBLE PRECISION NOT NULL,
  "type" TEXT NOT NULL,
  "version" INTEGER NOT NULL,
  "body" TEXT NOT NULL,
  "source" TEXT,
  "eventId" TEXT,
  PRIMARY KEY ("plant", "seq")
);

CREATE UNIQUE INDEX "Entry_plant_source_eventId_key" ON "Entry" ("plant", "source", "eventId");

CREATE TABLE "Plant" (
  "id" TEXT NOT NULL PRIMARY KEY,
  "createdAt" TIMESTAMP(3) NOT NULL
);

CREATE TABLE "WhatIf" (
  "id" TEXT NOT NULL PRIMARY KEY,
  "plant" TEXT NOT NULL,
  "createdAt" TIMESTAMP(3) NOT NULL,
  "version" INTEGER NOT NULL,
  "body" TEXT NOT NULL
);

CREATE INDEX "WhatIf_plant_createdAt_idx" ON "WhatIf" ("plant", "createdAt");
