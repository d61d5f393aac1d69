import type { Class } from '../config/binding/decorators.js'
import type { Overrides } from './overrides.js'

/** Options of `run()` and `createApplication()`. */
export interface RunOptions {
  /** Folders whose modules are imported and whose exported components become beans. Entry files and tests are skipped. */
  readonly scan?: string | readonly string[]
  /** Classes to register, besides those that scanning finds. */
  readonly components?: readonly Class[]
  /** Auto-configurations to leave out, by class or by name. */
  readonly exclude?: readonly (Class | string)[]
  /** Settings with the lowest precedence, nested or dotted. */
  readonly defaultProperties?: Readonly<Record<string, unknown>>
  /** The command line. For `run()` it is the process's own by default, and for `createApplication()` empty. */
  readonly args?: readonly string[]
  /** The environment variables; by default `process.env`. */
  readonly env?: Readonly<Record<string, string | undefined>>
  /** The application's folder; by default the nearest with a package.json, from `scan` or else the calling file. */
  readonly root?: string
  /**
   * Whether `run()` may act on the process: close on SIGTERM and SIGINT, and exit with a report if start-up fails.
   * With `false` it rejects instead, as `createApplication()` always does.
   */
  readonly manageProcess?: boolean
  /** For tests: other settings, beans, starters and packages than the application has. */
  readonly overrides?: Overrides
}
