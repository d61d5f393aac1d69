import { ConfigurationProperties, Duration, Property } from 'vernal'
import { VERSION } from './version.js'

export const DEFAULT_TABLE = 'vernal_schema_history'

@ConfigurationProperties('vernal.sql.migration')
export class MigrationProperties {
  @Property({ doc: 'Whether migrations are checked and applied at start-up.' })
  enabled: boolean = true

  @Property({ type: [String], doc: 'The folders of migrations. {vendor} stands for postgresql, mysql or sqlite.' })
  locations: string[] = ['optional:classpath:db/migration']

  @Property({ pattern: /^[a-z_][a-z\d_]*$/, maxLength: 63, doc: 'The name of the history table, in lower case.' })
  table: string = DEFAULT_TABLE

  @Property({ doc: 'Whether a database that has tables and no history is taken to be at baseline-version.' })
  baselineOnMigrate: boolean = false

  @Property({ pattern: VERSION, doc: 'The last migration that such a database has had.' })
  baselineVersion: string = '1'

  @Property({ doc: 'Whether a migration is applied although a higher version has been.' })
  outOfOrder: boolean = false

  @Property({
    pattern: /^(latest|current|next|\d+([._]\d+)*\??)$/i,
    doc: 'The highest version to apply, or `latest`, `current` or `next`.',
  })
  target: string = 'latest'

  @Property({
    type: [String],
    doc: 'Schemas to create if they are missing. Migrations run in the first, which has the history.',
  })
  schemas: string[] = []

  @Property({ doc: 'The schema that migrations run in, if it is not the first of those.' })
  defaultSchema?: string

  @Property({ type: { map: String }, doc: 'What to put in the place of each ${name} in a migration.' })
  placeholders: Record<string, string> = {}

  @Property({
    type: Boolean,
    doc: 'With `true`, as in edition 2, a placeholder must have a value. With `false`, none is replaced. Otherwise those with a value are.',
  })
  placeholderReplacement?: boolean

  @Property({ minLength: 1, doc: 'What a placeholder starts with.' })
  placeholderPrefix: string = '${'

  @Property({ minLength: 1, doc: 'What a placeholder ends with.' })
  placeholderSuffix: string = '}'

  @Property({ min: Duration.ofMillis(0), doc: 'How long to wait while another instance migrates or runs scripts.' })
  lockTimeout: Duration = Duration.ofMinutes(10)

  @Property({ doc: 'The encoding of migrations that have no byte-order mark.' })
  encoding: string = 'UTF-8'
}
