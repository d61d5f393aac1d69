import { readdirSync, statSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { Component, Environment, type Logger, LoggerFactory, ResourceLoader, StartupError } from 'vernal'
import type { Statement } from '../syntax/statement.js'
import { defaultDatabaseAdvice } from './default-database.js'
import { findAt } from './locations.js'
import { Script } from './script.js'
import { type ScriptSession, StatementFailure } from './script-session.js'
import type { ScriptSessions } from './script-sessions.js'
import { SqlInitProperties } from './sql-init-properties.js'

/** Finds and runs `schema.sql` and `data.sql`. */
@Component()
export class InitScripts {
  readonly #properties: SqlInitProperties
  readonly #environment: Environment
  readonly #resources: ResourceLoader
  readonly #logger: Logger

  constructor(
    properties: SqlInitProperties,
    environment: Environment,
    resources: ResourceLoader,
    loggers: LoggerFactory,
  ) {
    this.#properties = properties
    this.#environment = environment
    this.#resources = resources
    this.#logger = loggers.getLogger('vernal.sql')
  }

  /** The scripts that are to run, in order. */
  find(isInMemory: boolean): { schema: Script[]; data: Script[] } {
    const { mode, schemaLocations, dataLocations, encoding } = this.#properties
    if (mode === 'never') return { schema: [], data: [] }
    const [schema, data] = [this.#pathsOf('schema', schemaLocations), this.#pathsOf('data', dataLocations)]
    const read = (path: string): Script => Script.read(path, this.#resources, encoding)
    if (mode === 'always' || isInMemory) return { schema: schema.map(read), data: data.map(read) }
    const names = [...schema, ...data].map((path) => basename(path)).join(', ')
    if (names)
      this.#logger.info(`Not running ${names}: a database that is not in memory needs vernal.sql.init.mode=always`)
    return { schema: [], data: [] }
  }

  async run(scripts: readonly Script[], sessions: ScriptSessions): Promise<void> {
    const advice = defaultDatabaseAdvice(sessions, this.#environment)
    for (const script of scripts) {
      const statements = script.statements(sessions.vendor, advice, this.#properties.separator)
      await sessions.runWhole(`Running ${script.label}`, () =>
        sessions.run((session) => this.#send(script, statements, session, advice)),
      )
      this.#logger.info(`Ran ${script.label}`)
    }
  }

  async #send(script: Script, statements: readonly Statement[], session: ScriptSession, advice: string): Promise<void> {
    if (this.#properties.continueOnError) {
      let hasFailed = false
      for (const statement of statements) {
        await session.send([statement]).catch((error) => {
          hasFailed = true
          this.#logger.warn(this.#report(script, error, advice).problem)
        })
      }
      if (hasFailed && advice) this.#logger.info(advice.trim())
    } else {
      const run = (): Promise<void> => session.send(statements)
      await (session.canRollBack(statements) ? session.inTransaction(run) : run()).catch((error) => {
        throw this.#report(script, error, advice)
      })
    }
    await session.commitWhatIsOpen()
  }

  #report(script: Script, error: unknown, advice: string): StartupError {
    const { place, reason } = StatementFailure.describe(error, script)
    const problem = this.#environment.maskSecrets(`${place} failed: ${reason}`)
    const fix = `Correct the statement. A script that runs at every start must bear being run again.${advice}`
    return new StartupError({ code: 'SQL_SCRIPT_FAILED', problem, place, fix }, { cause: error })
  }

  #pathsOf(kind: 'schema' | 'data', locations: readonly string[] | undefined): string[] {
    const defaults = [`${kind}-${this.#properties.platform}`, kind].map((name) => `optional:classpath*:${name}.sql`)
    return findAt(locations ?? defaults, `vernal.sql.init.${kind}-locations`, this.#environment, (location) => {
      const found = this.#resources.candidates(location).map(filesMatching)
      return location.startsWith('classpath*:') ? found.flat() : (found.find((files) => files.length > 0) ?? [])
    })
  }
}

/** The name may have `*` for any text, and its letter case does not count. */
function filesMatching(path: string): string[] {
  const folder = dirname(path)
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return []
  const parts = basename(path)
    .split('*')
    .map((part) => part.replace(/[^\w]/g, '\\$&'))
  const pattern = new RegExp(`^(?!\\.)${parts.join('.*')}$`, 'i')
  return readdirSync(folder)
    .filter((name) => pattern.test(name))
    .sort()
    .map((name) => join(folder, name))
}
