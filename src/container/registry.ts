import { append } from '../config/key-node.js'
import { failure } from '../diagnostics/startup-error.js'
import { bullets } from '../diagnostics/wording.js'
import { type BeanType, lineageOf, Token } from './bean-type.js'
import { APPLICATION, type BeanDefinition, describeBean, type Query } from './definition.js'
import type { BeanIdentity } from './read-definitions.js'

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
    if (type) return (this.#byType.get(type) ?? []).filter((bean) => name === undefined || isCalled(bean, name))
    if (name === undefined) return []
    const named = this.#byName.get(name)
    return named ? [named] : this.all.filter((bean) => bean.qualifier === name)
  }

  findRuledOut({ type, name }: Query): RuledOutBean[] {
    if (!type && name === undefined) return []
    return this.ruledOut.filter(
      (bean) => (!type || typesOf(bean).has(type)) && (name === undefined || isCalled(bean, name)),
    )
  }
}

export function typesOf({ type, provides }: BeanIdentity): Set<BeanType> {
  const declared = type ? [type, ...provides] : provides
  return new Set(declared.flatMap((each): BeanType[] => (each instanceof Token ? [each] : lineageOf(each))))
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
