import { invalidScript, Script } from '../scripts/script.js'
import type { Statement } from '../syntax/statement.js'
import type { DatabaseVendor } from '../vendor.js'
import type { MigrationFile } from './migration.js'
import type { MigrationProperties } from './migration-properties.js'

const literal = (text: string): string => text.replace(/[^\w]/g, '\\$&')

/** Puts values in the place of `${name}` in migrations, as Flyway does. */
export class Placeholders {
  readonly #pattern: RegExp
  readonly #mode: boolean | undefined
  readonly #hasBuiltIns: boolean
  readonly #values: ReadonlyMap<string, string>

  constructor(properties: MigrationProperties, builtIn: Readonly<Record<string, string>>) {
    const { placeholderPrefix, placeholderSuffix, placeholderReplacement, placeholders } = properties
    this.#pattern = new RegExp(`${literal(placeholderPrefix)}([\\w.:-]{1,200}?)${literal(placeholderSuffix)}`, 'g')
    this.#mode = placeholderReplacement
    // Where nobody has asked for placeholders, `${flyway:user}` is text like any other.
    this.#hasBuiltIns = placeholderReplacement === true || Object.keys(placeholders).length > 0
    const all = [
      ...Object.entries(builtIn).map(([name, value]) => [`flyway:${name}`, value]),
      ...Object.entries(placeholders),
    ]
    this.#values = new Map(all.map(([name, value]) => [idOf(name as string), value as string]))
  }

  fill(file: MigrationFile): Script {
    const { script, options } = file
    if ((options.placeholderReplacement ?? this.#mode) === false) return script
    return new Script(
      script.label,
      script.source.replace(this.#pattern, (whole, name: string) => this.#valueOf(name, file) ?? whole),
    )
  }

  /** A placeholder without a value would be stored as it stands. One in a comment before a statement does no harm. */
  statementsOf(file: MigrationFile, filled: Script, vendor: DatabaseVendor, advice: string): Statement[] {
    const statements = filled.statements(vendor, advice)
    if ((file.options.placeholderReplacement ?? this.#mode) !== true) return statements
    for (const match of file.script.source.matchAll(this.#pattern)) {
      const [whole, name = ''] = match
      if (this.#valueOf(name, file) !== undefined || !statements.some(({ sql }) => sql.includes(whole))) continue
      throw invalidScript(
        `The placeholder ${whole} has no value.`,
        file.script.placeOf(match.index),
        `Set vernal.sql.migration.placeholders.${name}. If it is plain text, write placeholderReplacement=false into ${file.fileName}.conf.`,
      )
    }
    return statements
  }

  #valueOf(name: string, { fileName, options }: MigrationFile): string | undefined {
    if (!this.#hasBuiltIns && !options.placeholderReplacement) return undefined
    return idOf(name) === 'flyway:filename' ? fileName : this.#values.get(idOf(name))
  }
}

/** An environment variable keeps neither the case of a name nor its separators. */
function idOf(name: string): string {
  return name.toLowerCase().replace(/[-_.]/g, '')
}
