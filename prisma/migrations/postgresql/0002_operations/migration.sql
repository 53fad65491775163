ALTER TABLE "Plant" ADD COLUMN "published" INTEGER NOT NULL DEFAULT 0;

ALTER TABLE "Plant" ADD COLUMN "writer" INTEGER;

CREATE TABLE "Snapshot" (
  "plant" TEXT NOT NULL,
  "seq" INTEGER NOT NULL,
  "time" DOUBLE PRECISION NOT NULL,
  "version" TEXT NOT NULL,
  "body" BYTEA NOT NULL,
  PRIMARY KEY ("plant", "seq")
);

CREATE TABLE "Request" (
  "id" TEXT NOT NULL PRIMARY KEY,
  "plant" TEXT NOT NULL,
  "createdAt" TIMESTAMP(3) NOT NULL,
  "body" TEXT NOT NULL,
  "answer" TEXT
);

ALTER TABLE "WhatIf" ADD COLUMN "aliveAt" TIMESTAMP(3);
