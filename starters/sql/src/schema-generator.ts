import type { Kysely } from 'kysely'
import { ExtensionPoint } from 'vernal'

/** What else there is to make a database's tables. */
export interface SchemaSources {
  readonly hasMigrations: boolean
  /** Whether a `schema.sql` is to run. */
  readonly hasSchemaScript: boolean
}

/** What a generator does at start-up, after the migrations and before `data.sql`. */
export interface SchemaStep {
  /** Whether it comes before `schema.sql` too. */
  readonly precedesScripts: boolean
  /** `db` is one connection with no time limit, and gives values as the driver has them. */
  run(db: Kysely<unknown>): Promise<void>
}

/** One change to a schema. */
export interface SchemaChange {
  readonly sql: string
  /** Why it must not be applied unread. It is then written as a comment. */
  readonly caution?: string | undefined
  /** What to know about a statement that is applied all the same. */
  readonly remark?: string | undefined
}

/** Knows which tables the application's code needs. The ORM starter has one. */
export abstract class SchemaGenerator extends ExtensionPoint {
  /** Nothing, if start-up has nothing to do. */
  abstract stepFor(sources: SchemaSources): SchemaStep | undefined
  /** What would bring a database up to date, for `vernal migration`. */
  abstract changesTo(db: Kysely<unknown>): Promise<SchemaChange[]>
}
