ALTER TABLE "Plant" ADD COLUMN "published" INTEGER NOT NULL DEFAULT 0;

ALTER TABLE "Plant" ADD COLUMN "writer" INTEGER;

CREATE TABLE "Snapshot" (
  "plant" TEXT NOT NULL,
  "seq" INTEGER NOT NULL,
  "time" REAL NOT NULL,
  "version" TEXT NOT NULL,
  "body" BLOB NOT NULL,
  PRIMARY KEY ("plant", "seq")
);

CREATE TABLE "Request" (
  "id" TEXT NOT NULL PRIMARY KEY,
  "plant" TEXT NOT NULL,
  "createdAt" DATETIME NOT NULL,
  "body" TEXT NOT NULL,
  "answer" TEXT
);

ALTER TABLE "WhatIf" ADD COLUMN "aliveAt" DATETIME;
