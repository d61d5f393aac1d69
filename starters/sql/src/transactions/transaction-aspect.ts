import {
  Around,
  Aspect,
  type BeanMethod,
  CurrentTransaction,
  InjectProvider,
  Lazy,
  type MethodCall,
  ObjectProvider,
  Optional,
  Order,
  StartupError,
} from 'vernal'
import { TransactionProperties } from './transaction-properties.js'
import { type TransactionOptions, TransactionTemplate } from './transaction-template.js'
import { AfterCommit, Transactional } from './transactional.js'

/** Puts `@Transactional()` and `@TransactionalEventListener()` into effect. */
@Aspect('vernal.sql.transactionAspect')
export class TransactionAspect {
  /** Looked up late, since the database may depend on beans that have these decorators. */
  readonly #templates: ObjectProvider<TransactionTemplate> | undefined
  readonly #properties: TransactionProperties
  #template: TransactionTemplate | undefined

  constructor(
    properties: TransactionProperties,
    @InjectProvider(TransactionTemplate) templates: ObjectProvider<TransactionTemplate>,
    @Optional() @Lazy() standIn?: TransactionTemplate,
  ) {
    this.#properties = properties
    this.#templates = standIn && templates
  }

  /** Outermost, so that an `@Async()` or `@Transactional()` on the listener comes into play after the commit. */
  @Around(AfterCommit, { prepare: 'requireCommitHooks' })
  @Order(-100)
  deferToCommit(call: MethodCall, template: TransactionTemplate): unknown {
    return template.afterCommit(() => call.proceed()) ? undefined : call.proceed()
  }

  @Around(Transactional, { prepare: 'optionsOf' })
  @Order(500)
  runInTransaction(call: MethodCall, options: TransactionOptions): Promise<unknown> {
    if (this.#template) return this.#template.execute(() => call.proceed(), options)
    return (this.#templates as ObjectProvider<TransactionTemplate>).getAsync().then((template) => {
      this.#template = template
      return this.runInTransaction(call, options)
    })
  }

  optionsOf({ beanName, options, decoratedOn }: BeanMethod<TransactionOptions>): TransactionOptions {
    if (!this.#templates) refuse(beanName, 'Transactional')
    return decoratedOn === 'subclass' && !this.#properties.optionsCoverInherited ? {} : options
  }

  requireCommitHooks({ beanName }: BeanMethod): TransactionTemplate {
    const template = this.#templates?.get() ?? refuse(beanName, 'TransactionalEventListener')
    if (template.afterCommit !== CurrentTransaction.prototype.afterCommit) return template
    throw new Error(`${template.constructor.name} has no afterCommit(), so the listener would run before the commit.`)
  }
}

function refuse(beanName: string, decorator: string): never {
  throw new StartupError({
    code: 'MISSING_BEAN',
    problem: `The bean ${beanName} uses @${decorator}(), but the application has a Kysely bean of its own, whose queries would not take part.`,
    fix: 'Define a DataSource or a KyselyCustomizer in place of that bean, or a TransactionTemplate to go with it.',
  })
}
