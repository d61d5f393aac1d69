-- Naming 1: the tables of entities.ts as they were first released. Never regenerate this file.
CREATE TABLE "author" (
  "id" integer PRIMARY KEY AUTOINCREMENT NOT NULL,
  "name" text NOT NULL,
  "password" text NOT NULL,
  "home_address_city" text NOT NULL,
  "home_address_post_code" text,
  CONSTRAINT "uq_author_name" UNIQUE ("name")
);

CREATE TABLE "tag" (
  "name" text PRIMARY KEY NOT NULL
);

CREATE TABLE "book" (
  "id" integer PRIMARY KEY AUTOINCREMENT NOT NULL,
  "title" varchar(80) NOT NULL,
  "note" text,
  "pages" integer NOT NULL,
  "in_print" boolean NOT NULL,
  "terms_and_conditions" text NOT NULL,
  "published" date,
  "author_id" integer,
  CONSTRAINT "fk_book_author_id" FOREIGN KEY ("author_id") REFERENCES "author" ("id") ON DELETE NO ACTION ON UPDATE NO ACTION
);

CREATE INDEX "ix_book_title" ON "book" ("title");

CREATE TABLE "orders" (
  "id" integer PRIMARY KEY AUTOINCREMENT NOT NULL,
  "customer" text NOT NULL,
  "version" integer NOT NULL,
  "created_at" datetime NOT NULL DEFAULT (datetime('now')),
  "updated_at" datetime NOT NULL DEFAULT (datetime('now')),
  "invoice_id" varchar,
  CONSTRAINT "uq_orders_invoice_id" UNIQUE ("invoice_id"),
  CONSTRAINT "fk_orders_invoice_id" FOREIGN KEY ("invoice_id") REFERENCES "invoice" ("id") ON DELETE NO ACTION ON UPDATE NO ACTION
);

CREATE TABLE "line" (
  "id" integer PRIMARY KEY AUTOINCREMENT NOT NULL,
  "item" text NOT NULL,
  "version" integer NOT NULL,
  "order_id" integer NOT NULL,
  CONSTRAINT "fk_line_order_id" FOREIGN KEY ("order_id") REFERENCES "orders" ("id") ON DELETE NO ACTION ON UPDATE NO ACTION
);

CREATE TABLE "remark" (
  "id" integer PRIMARY KEY AUTOINCREMENT NOT NULL,
  "text" text NOT NULL,
  "order_id" integer NOT NULL,
  CONSTRAINT "fk_remark_order_id" FOREIGN KEY ("order_id") REFERENCES "orders" ("id") ON DELETE NO ACTION ON UPDATE NO ACTION
);

CREATE TABLE "invoice" (
  "id" varchar PRIMARY KEY NOT NULL,
  "total" double precision NOT NULL
);

CREATE TABLE "stock" (
  "shop" text NOT NULL,
  "shelf" integer NOT NULL,
  "count" integer NOT NULL,
  PRIMARY KEY ("shop", "shelf")
);

CREATE TABLE "sample" (
  "id" integer PRIMARY KEY AUTOINCREMENT NOT NULL,
  "text" varchar(40) NOT NULL,
  "ratio" double precision NOT NULL,
  "whole" integer NOT NULL,
  "big" integer NOT NULL,
  "flag" boolean NOT NULL,
  "instant" datetime NOT NULL,
  "day" date NOT NULL,
  "day_text" date NOT NULL,
  "price" decimal(12,2) NOT NULL,
  "amount" decimal(9,3) NOT NULL,
  "colour" text NOT NULL,
  "level" integer NOT NULL,
  "settings" json NOT NULL,
  "list" json NOT NULL,
  "anything" json NOT NULL,
  "bytes" blob NOT NULL,
  "nickname" text,
  "motto" text NOT NULL DEFAULT ('it''s \ new'),
  "link" text NOT NULL
);

CREATE TABLE "book_tags" (
  "book_id" integer NOT NULL,
  "tag_name" text NOT NULL,
  CONSTRAINT "fk_book_tags_book_id" FOREIGN KEY ("book_id") REFERENCES "book" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
  CONSTRAINT "fk_book_tags_tag_name" FOREIGN KEY ("tag_name") REFERENCES "tag" ("name") ON DELETE CASCADE ON UPDATE CASCADE,
  PRIMARY KEY ("book_id", "tag_name")
);

CREATE INDEX "ix_book_tags_book_id" ON "book_tags" ("book_id");

CREATE INDEX "ix_book_tags_tag_name" ON "book_tags" ("tag_name");

CREATE TABLE "stock_tags" (
  "stock_shop" text NOT NULL,
  "stock_shelf" integer NOT NULL,
  "tag_name" text NOT NULL,
  CONSTRAINT "fk_stock_tags_stock_shop_stock_shelf" FOREIGN KEY ("stock_shop", "stock_shelf") REFERENCES "stock" ("shop", "shelf") ON DELETE CASCADE ON UPDATE CASCADE,
  CONSTRAINT "fk_stock_tags_tag_name" FOREIGN KEY ("tag_name") REFERENCES "tag" ("name") ON DELETE CASCADE ON UPDATE CASCADE,
  PRIMARY KEY ("stock_shop", "stock_shelf", "tag_name")
);

CREATE INDEX "ix_stock_tags_stock_shop_stock_shelf" ON "stock_tags" ("stock_shop", "stock_shelf");

CREATE INDEX "ix_stock_tags_tag_name" ON "stock_tags" ("tag_name");

INSERT INTO "author" VALUES (1, 'Austen', 'unset', 'Bath', 'BA1');
INSERT INTO "tag" VALUES ('old');
INSERT INTO "book" VALUES (1, 'Emma', NULL, 400, 1, '', '1815-12-23', 1);
INSERT INTO "book_tags" VALUES (1, 'old');
