import {
  Component,
  InjectProvider,
  Lazy,
  ObjectProvider,
  Optional,
  PriorityBeanPostProcessor,
  StartupError,
} from 'vernal'
import { TransactionProperties } from './transaction-properties.js'
import { TransactionTemplate } from './transaction-template.js'
import { transactionalMethodsOf } from './transactional.js'

/** Puts `@Transactional()` into effect on each bean itself, so that its calls on `this` count too. */
@Component()
export class TransactionalPostProcessor extends PriorityBeanPostProcessor {
  /** Looked up late, since post-processors do not see the beans that they depend on. */
  readonly #templates: ObjectProvider<TransactionTemplate> | undefined
  readonly #properties: TransactionProperties
  /** One object may be several beans. */
  readonly #processed = new WeakSet<object>()
  #template: TransactionTemplate | undefined

  constructor(
    properties: TransactionProperties,
    @InjectProvider(TransactionTemplate) templates: ObjectProvider<TransactionTemplate>,
    @Optional() @Lazy() standIn?: TransactionTemplate,
  ) {
    super()
    this.#properties = properties
    this.#templates = standIn && templates
  }

  override postProcessBeforeInitialization(bean: unknown, beanName: string): unknown {
    if (typeof bean !== 'object' || bean === null || this.#processed.has(bean)) return bean
    this.#processed.add(bean)
    for (const [name, options] of transactionalMethodsOf(bean, this.#properties.optionsCoverInherited)) {
      const templates = this.#templates ?? refuse(beanName)
      const method: (...args: unknown[]) => unknown = Reflect.get(bean, name)
      const value = (...args: unknown[]): Promise<unknown> => {
        if (this.#template) return this.#template.execute(() => method.apply(bean, args), options)
        return templates.getAsync().then((template) => {
          this.#template = template
          return value(...args)
        })
      }
      Object.defineProperty(bean, name, { value, configurable: true, writable: true })
    }
    return bean
  }
}

function refuse(beanName: string): never {
  throw new StartupError({
    code: 'MISSING_BEAN',
    problem: `The bean ${beanName} uses @Transactional(), but the application has a Kysely bean of its own, whose queries would not take part.`,
    fix: 'Define a DataSource or a KyselyCustomizer in place of that bean, or a TransactionTemplate to go with it.',
  })
}
