import type { PropertyOptions } from '../config/binding/decorators.js'
import { type Shape } from '../config/binding/shapes.js'
import type { Section } from '../config/catalog.js'
import type { SourcePlace } from '../diagnostics/source-place.js'
import type { BeanType } from './bean-type.js'
import type { BeanScope } from './metadata.js'

export const APPLICATION = 'application'
export const KERNEL = 'vernal'

/** A bean as it was declared. Reading it creates nothing. */
export interface BeanInfo {
  readonly name: string
  /** Its class or token. A bean that is known by name alone has none. */
  readonly type: BeanType | undefined
  /** `Greeter`, or `MailConfiguration.mailer()`. */
  readonly declaration: string
  /** `application`, or the name of the package that brought it. */
  readonly source: string
  /** The file and line of its declaration. */
  readonly place: string | undefined
  readonly scope: BeanScope
  readonly primary: boolean
  readonly order: number | undefined
}

/** Which beans are wanted. */
export interface Query {
  readonly type?: BeanType | undefined
  /** A bean's name or qualifier. */
  readonly name?: string | undefined
  /** A key of tsyringe's own container, which serves if no bean does. */
  readonly tsyringeToken?: unknown
}

interface Point {
  /** Such as `parameter "mailer" of Signup's constructor`. */
  describe(): string
  readonly place: SourcePlace | undefined
  /** The field to assign, for a point that is not a parameter. */
  readonly field?: string | symbol | undefined
}

export interface BeanPoint extends Point {
  readonly mode: 'one' | 'lazy' | 'all' | 'provider'
  readonly query: Query
  readonly optional: boolean
  /** Whether a list that would be empty gives way to the parameter's own default. */
  readonly keepsDefault?: boolean
  readonly isNullIfAbsent?: boolean
}

export interface ValuePoint extends Point {
  readonly mode: 'value'
  readonly expression: string
  readonly shape: Shape
  readonly options: PropertyOptions
}

/** A parameter that keeps its own default. */
interface SkippedPoint extends Point {
  readonly mode: 'skip'
}

export type InjectionPoint = BeanPoint | ValuePoint | SkippedPoint

export interface BeanDefinition extends Omit<BeanInfo, 'place'> {
  readonly place: SourcePlace | undefined
  readonly provides: readonly BeanType[]
  readonly qualifier: string | undefined
  readonly lazy: boolean
  readonly points: readonly InjectionPoint[]
  /** The keys that it is bound from. */
  readonly section?: Section | undefined
  /** The configuration bean whose method creates this one. */
  readonly owner?: BeanDefinition | undefined
  readonly initMethod?: string | undefined
  /** `true` looks for a usual one, as for an object that a `@Bean` method made. */
  readonly destroyMethod?: string | boolean | undefined
  /** `settings` is bound from configuration; `given` is ready as it is, and gets no lifecycle calls. */
  readonly kind: 'component' | 'configuration' | 'method' | 'settings' | 'given'
  create(args: unknown[], context: { owner: unknown; consumer: BeanDefinition | undefined }): unknown
}

export function infoOf(definition: BeanDefinition): BeanInfo {
  const { name, type, declaration, source, scope, primary, order } = definition
  return {
    name,
    type,
    declaration,
    source,
    scope,
    primary,
    order,
    get place(): string | undefined {
      return definition.place?.toString()
    },
  }
}

export function describeBean(bean: BeanInfo | BeanDefinition): string {
  const { name, declaration, source } = bean
  // Reading a place parses a source map, so a starter's is left alone.
  const where = source === APPLICATION ? bean.place && `at ${bean.place}` : `in ${source}`
  return `"${name}" (${[declaration, where].filter(Boolean).join(' ')})`
}

export function describeQuery({ type, name, tsyringeToken }: Query): string {
  const named = name ?? (type ? undefined : String(tsyringeToken))
  return [type && `of type ${type.name}`, named !== undefined && `named "${named}"`].filter(Boolean).join(' ')
}

/** A bean that the kernel, or tsyringe's own container, supplies ready-made. */
export function givenBean(
  name: string,
  type: BeanType | undefined,
  supply: (consumer: BeanDefinition | undefined) => unknown,
  source: string = KERNEL,
): BeanDefinition {
  return {
    name,
    type,
    declaration: type?.name ?? name,
    source,
    place: undefined,
    scope: 'prototype',
    primary: false,
    order: undefined,
    provides: [],
    qualifier: undefined,
    lazy: true,
    points: [],
    kind: 'given',
    create: (_args, { consumer }) => supply(consumer),
  }
}
