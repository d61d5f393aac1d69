import type { ConditionReport } from '../conditions/report.js'
import type { Environment } from '../config/environment.js'
import type { BeanType } from '../container/bean-type.js'
import type { BeanInfo } from '../container/definition.js'
import type { Class } from '../types/description.js'
import type { SettingsReport } from './settings-report.js'

/** A started application. It is also a bean. */
export abstract class Application {
  /** `vernal.application.name`, or else the name in its package.json. */
  readonly name: string | undefined = undefined
  abstract readonly environment: Environment
  /** Why each conditional bean exists or does not. */
  abstract readonly conditions: ConditionReport
  /** Every setting, and where it came from. */
  abstract readonly settings: SettingsReport
  /** Every bean, in the order of registration. */
  abstract readonly beans: readonly BeanInfo[]
  /** Every class that is listed in `components` or that a scanned module exports, whether or not it is a bean. */
  readonly classes: readonly Class[] = []

  /** The one bean of a type, or the one with a name or qualifier. Throws a report if there is none, or several. */
  abstract get<T>(type: BeanType<T>, name?: string): T
  /** The bean with a name. */
  abstract get(name: string): unknown

  /** Every bean of a type, sorted by `@Order`. */
  abstract getAll<T>(type: BeanType<T>): T[]

  /** The names of the beans that a bean is given, or has a provider for. */
  abstract dependenciesOf(name: string): string[]

  /**
   * Stops the server, then closes each bean before those that it depends on.
   * It goes on past a bean that fails to close, and rejects at the end if any did.
   */
  abstract close(): Promise<void>

  /**
   * Closes the application, and then ends the process if `run()` manages it and no other application runs in it.
   * The exit code is 1 if a bean failed to close.
   */
  abstract exit(code?: number): Promise<void>

  /** Lets `await using` close the application. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }
}
