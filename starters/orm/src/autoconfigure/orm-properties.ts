import { ConfigurationProperties, Property } from 'vernal'
import { DDL_MODES } from '../schema/entity-schema.js'

@ConfigurationProperties('vernal.orm')
export class OrmProperties {
  @Property({
    type: String,
    enum: DDL_MODES,
    doc: 'What start-up does about the tables. By default it creates them in a database in memory that has no migrations or schema.sql, and otherwise warns of what is missing.',
  })
  ddlAuto?: (typeof DDL_MODES)[number]

  @Property({ doc: 'With `true`, and no `ddl-auto`, that is `update`.' })
  generateDdl: boolean = false

  @Property({ doc: 'Whether `ddl-auto` comes before `schema.sql`. It always comes before `data.sql`.' })
  deferDatasourceInitialization: boolean = false

  @Property({
    pattern:
      /^(snake-case|as-written|[\w.]+\.(PhysicalNamingStrategy(StandardImpl|SnakeCaseImpl)|(CamelCaseToUnderscores|SpringPhysical)NamingStrategy))$/,
    doc: "How tables and columns are named after classes and fields: `snake-case` or `as-written`. Hibernate's classes for these two may be named too.",
  })
  naming: string = 'snake-case'

  @Property({ doc: 'Whether the statements of repositories and the EntityManager are logged, without their values.' })
  showSql: boolean = false
}
