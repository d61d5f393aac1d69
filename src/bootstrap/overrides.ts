import type { BeanType } from '../container/bean-type.js'
import { APPLICATION, type BeanDefinition, givenBean } from '../container/definition.js'

export const OVERRIDDEN = "the test's properties"

/** An object that takes the place of every bean of a type, or of the one with a name. It gets no lifecycle calls. */
export interface BeanReplacement {
  readonly type: BeanType
  readonly bean: unknown
  readonly name?: string | undefined
}

/** What a test changes in an application. `@vernal/starter-test` is the convenient way to set these. */
export interface Overrides {
  /** Settings with the highest precedence, nested or dotted. */
  readonly properties?: Readonly<Record<string, unknown>> | undefined
  /** With `false`, neither the usual configuration files nor `.env` are read. */
  readonly readsFiles?: boolean | undefined
  readonly beans?: readonly BeanReplacement[] | undefined
  /** The only starters to apply, with those that they depend on. `web` stands for `@vernal/starter-web`. */
  readonly starters?: readonly string[] | undefined
  /** Packages that count as present, or as absent, whatever is installed. */
  readonly packages?: Readonly<Record<string, boolean>> | undefined
}

export function definitionOf({ type, bean, name }: BeanReplacement): BeanDefinition {
  const usual = type.name.charAt(0).toLowerCase() + type.name.slice(1)
  return { ...givenBean(name ?? usual, type, () => bean, APPLICATION), declaration: `the test's ${type.name}` }
}
