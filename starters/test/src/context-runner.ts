import { Bean, type BeanType, type Class, Configuration, createApplication } from 'vernal'
import { KEPT_MAIL } from './mail.js'
import { projectRoot } from './project.js'
import { HELD_SCHEDULE } from './schedule.js'
import { type TestContext, withExpectations } from './test-context.js'

interface Given {
  readonly components: readonly Class[]
  readonly starters: readonly string[]
  readonly properties: Readonly<Record<string, unknown>>
  readonly packages: Readonly<Record<string, boolean>>
}

/**
 * Checks auto-configurations: given these properties, beans and packages, expect these beans. It starts from the
 * manifest of the package that the tests are run in, and reads no configuration file or environment variable.
 * Each `with…` gives a new runner, so one can be shared between tests.
 */
export class ApplicationContextRunner {
  #given: Given = { components: [], starters: [], properties: {}, packages: {} }

  /** Adds auto-configurations, or components that stand for the application's. */
  withConfiguration(...classes: Class[]): ApplicationContextRunner {
    return this.#with({ components: [...this.#given.components, ...classes] })
  }

  /** Adds installed starters, such as `web` or `acme-starter-mail`, and those that they depend on. */
  withStarters(...names: string[]): ApplicationContextRunner {
    return this.#with({ starters: [...this.#given.starters, ...names] })
  }

  /** Adds settings, nested or dotted. */
  withProperties(properties: Readonly<Record<string, unknown>>): ApplicationContextRunner {
    return this.#with({ properties: { ...this.#given.properties, ...dotted(properties) } })
  }

  /** Adds an object as a bean of the application's. Only conditions make a default step aside for it. */
  withBean<T>(type: BeanType<T>, bean: NoInfer<T>, name?: string): ApplicationContextRunner {
    const own = name ?? `given${this.#given.components.length}`
    @Configuration(`${own}Configuration`)
    class GivenBeans {
      @Bean(type, { name: own, destroyMethod: false })
      bean(): unknown {
        return bean
      }
    }
    return this.withConfiguration(GivenBeans)
  }

  /** Makes `@ConditionalOnClass` find these packages, installed or not. */
  withPackages(...names: string[]): ApplicationContextRunner {
    return this.#withPresence(names, true)
  }

  /** Makes `@ConditionalOnClass` miss these packages. */
  withoutPackages(...names: string[]): ApplicationContextRunner {
    return this.#withPresence(names, false)
  }

  /** Starts a context, calls `check` with it, and closes it. Rejects with the `StartupError` if it cannot start. */
  async run(check?: (context: TestContext) => unknown): Promise<void> {
    const { components, ...overrides } = this.#given
    const defaultProperties = { 'logging.level.root': 'warn', ...HELD_SCHEDULE, ...KEPT_MAIL }
    await using application = await createApplication({
      root: projectRoot(),
      env: {},
      components,
      defaultProperties,
      overrides: { ...overrides, readsFiles: false },
    })
    await check?.(withExpectations(application))
  }

  #withPresence(names: readonly string[], isPresent: boolean): ApplicationContextRunner {
    return this.#with({
      packages: { ...this.#given.packages, ...Object.fromEntries(names.map((name) => [name, isPresent])) },
    })
  }

  #with(changes: Partial<Given>): ApplicationContextRunner {
    const runner = new ApplicationContextRunner()
    runner.#given = { ...this.#given, ...changes }
    return runner
  }
}

/** So that a later call adds to a section, and does not replace it. */
function dotted(properties: object, prefix: string = ''): Record<string, unknown> {
  const entries = Object.entries(properties).flatMap(([key, value]) =>
    value?.constructor === Object ? Object.entries(dotted(value, `${prefix}${key}.`)) : [[prefix + key, value]],
  )
  return Object.fromEntries(entries)
}
