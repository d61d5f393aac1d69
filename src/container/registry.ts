import { append } from '../config/key-node.js'
import { failure } from '../diagnostics/startup-error.js'
import { bullets } from '../diagnostics/wording.js'
import { ANY_ARGUMENT } from '../types/record.js'
import { type BeanType, GenericType, lineageOf, rawTypeOf, Token } from './bean-type.js'
import { APPLICATION, type BeanDefinition, describeBean, type Query } from './definition.js'
import type { BeanIdentity } from './read-definitions.js'
import { recordedSupertypes } from './recorded-types.js'

/** A bean that would exist but for a condition or an exclusion. */
export interface RuledOutBean extends BeanIdentity {
  readonly reason: string
  readonly fix: string | undefined
}

/** The beans that exist in one application, and those that do not and why. */
export class BeanRegistry {
  readonly ruledOut: RuledOutBean[] = []
  readonly #byName = new Map<string, BeanDefinition>()
  readonly #byType = new Map<BeanType, BeanDefinition[]>()

  /** In the order of registration: the kernel's, the application's, then each auto-configuration's. */
  get all(): BeanDefinition[] {
    return [...this.#byName.values()]
  }

  add(definition: BeanDefinition): void {
    const other = this.#byName.get(definition.name)
    if (other) {
      const own = [definition, other].find(({ source }) => source === APPLICATION)
      throw failure('DUPLICATE_BEAN_NAME', {
        problem: `Two beans have the same name:\n${bullets([other, definition].map(describeBean))}`,
        place: (own ?? definition).place?.toString(),
        fix: own
          ? `Rename ${own.declaration}, or give it a name: ${own.kind === 'method' ? '@Bean' : '@Component'}('anotherName').`
          : 'Exclude one of the two auto-configurations with vernal.autoconfigure.exclude.',
      })
    }
    this.#byName.set(definition.name, definition)
    for (const type of typesOf(definition)) append(this.#byType, type, definition)
  }

  named(name: string): BeanDefinition | undefined {
    return this.#byName.get(name)
  }

  find({ type, name }: Query): readonly BeanDefinition[] {
    if (type) {
      const beans = this.#byType.get(rawTypeOf(type)) ?? []
      return withArgumentsOf(
        type,
        beans.filter((bean) => name === undefined || isCalled(bean, name)),
      )
    }
    if (name === undefined) return []
    const named = this.#byName.get(name)
    return named ? [named] : this.all.filter((bean) => bean.qualifier === name)
  }

  findRuledOut({ type, name }: Query): RuledOutBean[] {
    if (!type && name === undefined) return []
    const beans = this.ruledOut.filter(
      (bean) => (!type || typesOf(bean).has(rawTypeOf(type))) && (name === undefined || isCalled(bean, name)),
    )
    return type ? withArgumentsOf(type, beans) : beans
  }
}

/** Its own types and all that they extend or implement, with their type arguments where those are known. */
export function declaredTypesOf({ type, provides }: BeanIdentity): BeanType[] {
  const own = type ? [type, ...provides] : provides
  const classes = own.map(rawTypeOf).flatMap((each) => (each instanceof Token ? [] : each))
  return [...own, ...classes.flatMap(recordedSupertypes)]
}

export function typesOf(bean: BeanIdentity): Set<BeanType> {
  const declared = declaredTypesOf(bean).map(rawTypeOf)
  return new Set(declared.flatMap((each): BeanType[] => (each instanceof Token ? [each] : lineageOf(each))))
}

/** As in Spring, a bean whose type arguments are unknown serves only if none has the ones that are asked for. */
function withArgumentsOf<T extends BeanIdentity>(wanted: BeanType, beans: T[]): T[] {
  if (!(wanted instanceof GenericType)) return beans
  const argumentsOf = (bean: T): (readonly string[])[] =>
    declaredTypesOf(bean).flatMap((each) =>
      each instanceof GenericType && each.raw === wanted.raw ? [each.typeArguments] : [],
    )
  const fits = (given: readonly string[], mayBeUnknown: boolean): boolean =>
    wanted.typeArguments.every(
      (key, at) => key === ANY_ARGUMENT || key === given[at] || (mayBeUnknown && given[at] === ANY_ARGUMENT),
    )
  const exact = beans.filter((bean) => argumentsOf(bean).some((given) => fits(given, false)))
  if (exact.length > 0) return exact
  return beans.filter((bean) => argumentsOf(bean).length === 0 || argumentsOf(bean).some((given) => fits(given, true)))
}

export function isCalled(bean: BeanIdentity, name: string): boolean {
  return bean.name === name || bean.qualifier === name
}

/** The only candidate, or the only primary one. The application's primary bean outranks a starter's. */
export function chooseOne<T extends { primary: boolean; source: string }>(candidates: readonly T[]): T | undefined {
  const primary = candidates.filter((bean) => bean.primary)
  const own = primary.filter((bean) => bean.source === APPLICATION)
  return [candidates, primary, own].find((narrowed) => narrowed.length === 1)?.[0]
}

export function inOrder<T extends { order?: number | undefined }>(items: readonly T[]): T[] {
  const rank = ({ order }: T): number => order ?? Number.POSITIVE_INFINITY
  return items.toSorted((a, b) => (rank(a) === rank(b) ? 0 : rank(a) - rank(b)))
}
