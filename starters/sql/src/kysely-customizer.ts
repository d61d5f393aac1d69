import type { Kysely } from 'kysely'
import { ExtensionPoint } from 'vernal'

/** Adjusts the `Kysely` bean before anyone receives it. Several are applied in `@Order`. */
export abstract class KyselyCustomizer extends ExtensionPoint {
  /** Returns the instance to go on with, such as `db.withPlugin(plugin)`. */
  abstract customize(db: Kysely<unknown>): Kysely<unknown>
}
