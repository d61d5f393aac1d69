import { ConfigurationProperties, Duration, Property } from 'vernal'
import { VERSION } from './version.js'

@ConfigurationProperties('vernal.sql.migration')
export class MigrationProperties {
  @Property({ doc: 'Whether migrations are checked and applied at start-up.' })
  enabled: boolean = true

  @Property({ type: [String], doc: 'The folders of migrations. {vendor} stands for postgresql, mysql or sqlite.' })
  locations: string[] = ['optional:classpath:db/migration']

  @Property({ pattern: /^[a-z_][a-z\d_]*$/, maxLength: 63, doc: 'The name of the history table, in lower case.' })
  table: string = 'vernal_schema_history'

  @Property({ doc: 'Whether a database that has tables and no history is taken to be at baseline-version.' })
  baselineOnMigrate: boolean = false

  @Property({ pattern: VERSION, doc: 'The last migration that such a database has had.' })
  baselineVersion: string = '1'

  @Property({ doc: 'Whether a migration is applied although a higher version has been.' })
  outOfOrder: boolean = false

  @Property({ min: Duration.ofMillis(0), doc: 'How long to wait while another instance migrates or runs scripts.' })
  lockTimeout: Duration = Duration.ofMinutes(10)

  @Property({ doc: 'The encoding of migrations that have no byte-order mark.' })
  encoding: string = 'UTF-8'
}
