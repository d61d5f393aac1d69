import { installAdvice, packageOf } from '../bootstrap/known-starters.js'
import { type Command, CommandError, parseArguments } from './command.js'
import { currentProject } from './project.js'
import { inspectCurrent } from './schema/command.js'
import { withUnstarted } from './unstarted.js'

/** The sql starter's bean that writes the file, and says what it did. */
const BEAN = 'vernal.sql.migrationWriter'
const NAME = /^[\p{L}\p{N}][\p{L}\p{N}_ -]{0,79}$/u

export const migration: Command = {
  summary: 'Write the next migration, from the difference between entities and schema',
  help: `Usage: vernal migration <name> [--key=value…]

Compares the entities with the database of vernal.datasource.url, and writes V<next>__<name>.sql for that kind of database.
The database is only read. One in memory is first built from the migrations.`,

  async run(args): Promise<number> {
    const { positionals, settings } = parseArguments(args, {}, { maxPositionals: 1, takesSettings: true })
    const [name = ''] = positionals
    if (!NAME.test(name))
      throw new CommandError(
        'Name the migration in up to 80 letters, digits and hyphens: vernal migration add-books',
        2,
      )
    const { options, discovery } = await inspectCurrent(currentProject())
    if (!discovery.packages.starters.some((starter) => starter.name === packageOf('orm')))
      throw new CommandError(`Migrations are written from the entities of the ORM starter. ${installAdvice('orm')}`)
    const runOptions = { ...options, args: [...(options.args ?? []), ...settings] }
    const report = await withUnstarted(discovery, runOptions, (application) =>
      (application.get(BEAN) as { write(name: string): Promise<string> }).write(name.replace(/[ -]+/g, '_')),
    )
    console.log(report)
    return 0
  },
}
