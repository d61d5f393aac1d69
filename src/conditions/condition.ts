import type { Class } from '../config/binding/decorators.js'
import type { Environment } from '../config/environment.js'
import type { BeanDecorator } from '../container/bean-decorators.js'
import type { BeanType } from '../container/bean-type.js'
import type { BeanInfo } from '../container/definition.js'
import { type Annotations, annotate, type Member } from '../container/metadata.js'
import type { ResourceLoader } from '../resources/resource-loader.js'

/** A condition's verdict, in words that the condition report can show. */
export interface ConditionOutcome {
  readonly match: boolean
  /** What was found, such as `acme.mail.enabled is "false"`. */
  readonly reason: string
  /** What would make it match, as a sentence. Shown when a bean is missed because of this condition. */
  readonly fix?: string | undefined
}

/** What a condition may look at. None of it creates a bean. */
export interface ConditionContext {
  readonly environment: Environment
  readonly resources: ResourceLoader
  /** The beans registered so far that have a type or a name. */
  findBeans(typeOrName: BeanType | string): BeanInfo[]
}

/** Decides whether a class or `@Bean` method counts. It may be asked more than once, so it should change nothing. */
export type Condition = (context: ConditionContext) => ConditionOutcome | Promise<ConditionOutcome>

/** What the built-in conditions may look at as well. */
export interface Situation extends ConditionContext {
  /** The type of the bean that the condition guards. Throws a report if it is unknown. */
  guardedType(): BeanType | undefined
  /** Whether a `package` or `package#Export` can be used. */
  checkPackage(specifier: string): Promise<ConditionOutcome>
  readonly web: ConditionOutcome
}

export interface Verdict extends ConditionOutcome {
  /** The beans that an on-missing-bean condition stepped aside for. */
  readonly displacedBy?: readonly BeanInfo[]
}

export interface Guard {
  /** As it was written, such as `@ConditionalOnClass('pg')`. */
  readonly label: string
  /** The settings that it reads, so that they are not taken for typos. */
  readonly keys?: readonly string[]
  /** The profiles that it names, so that they are not taken for typos. */
  readonly profiles?: readonly string[]
  check(situation: Situation): Verdict | Promise<Verdict>
}

const guardsByElement = new WeakMap<Annotations, Guard[]>()
const guardsByDecorator = new WeakMap<object, Guard>()

export function guarding(guard: Guard): BeanDecorator {
  const decorator = (target: object, member?: Member): void => {
    const annotations = annotate(target, member)
    // Decorators are applied from the bottom up, and conditions read from the top down.
    guardsByElement.set(annotations, [guard, ...guardsOf(annotations)])
  }
  guardsByDecorator.set(decorator, guard)
  return decorator
}

export function guardsOf(annotations: Readonly<Annotations>): readonly Guard[] {
  return guardsByElement.get(annotations) ?? []
}

export function toGuard(condition: Condition | BeanDecorator): Guard {
  return (
    guardsByDecorator.get(condition) ?? {
      label: `@Conditional(${(condition as Class).name})`,
      check: ({ environment, resources, findBeans }) => (condition as Condition)({ environment, resources, findBeans }),
    }
  )
}

export function quoted(values: readonly (string | BeanType)[]): string {
  return values.map((value) => (typeof value === 'string' ? `'${value}'` : value?.name)).join(', ')
}
