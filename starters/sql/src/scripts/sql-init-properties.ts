import { ConfigurationProperties, Property } from 'vernal'

@ConfigurationProperties('vernal.sql.init')
export class SqlInitProperties {
  @Property({
    enum: ['embedded', 'always', 'never'],
    doc: 'When the schema and data scripts run. embedded means only on a database in memory.',
  })
  mode: 'embedded' | 'always' | 'never' = 'embedded'

  @Property({ type: [String], doc: 'The schema scripts. By default schema-<platform>.sql and schema.sql, if present.' })
  schemaLocations?: string[]

  @Property({ type: [String], doc: 'The data scripts. By default data-<platform>.sql and data.sql, if present.' })
  dataLocations?: string[]

  @Property({ doc: 'The platform in the names of the default scripts.' })
  platform: string = 'all'

  @Property({ doc: 'Whether a statement that fails is logged and passed over.' })
  continueOnError: boolean = false

  @Property({ pattern: /^[^\w\s'"`]\S*$/, doc: 'What ends a statement. It starts with a punctuation mark.' })
  separator: string = ';'

  @Property({ doc: 'The encoding of scripts that have no byte-order mark.' })
  encoding: string = 'UTF-8'
}
