import type { BeanType } from '../container/bean-type.js'
import { APPLICATION, type BeanDefinition, givenBean } from '../container/definition.js'
import type { BeanIdentity } from '../container/read-definitions.js'
import { failure } from '../diagnostics/startup-error.js'
import { didYouMean } from '../diagnostics/wording.js'

export const OVERRIDDEN = "the test's properties"

/** An object that takes the place of every bean of a type, or of the one with a name. It gets no lifecycle calls. */
export interface BeanReplacement {
  readonly type: BeanType
  readonly bean: unknown
  readonly name?: string | undefined
}

/** An object that takes the place of the bean with a name, under all of that bean's types. */
export interface NamedReplacement {
  readonly type?: undefined
  readonly bean: unknown
  readonly name: string
}

/** What a test changes in an application. `@vernal/starter-test` is the convenient way to set these. */
export interface Overrides {
  /** Settings with the highest precedence, nested or dotted. */
  readonly properties?: Readonly<Record<string, unknown>> | undefined
  /** With `false`, neither the usual configuration files nor `.env` are read. */
  readonly readsFiles?: boolean | undefined
  readonly beans?: readonly (BeanReplacement | NamedReplacement)[] | undefined
  /** The only starters to apply, with those that they depend on. `web` stands for `@vernal/starter-web`. */
  readonly starters?: readonly string[] | undefined
  /** A folder whose classes are among the application's `classes`, as entities must be, without becoming beans. */
  readonly classesIn?: string | undefined
  /** Packages that count as present, or as absent, whatever is installed. */
  readonly packages?: Readonly<Record<string, boolean>> | undefined
}

/** `declared` gives the beans that the application and its starters could have. */
export function definitionOf(
  replacement: BeanReplacement | NamedReplacement,
  declared: () => readonly BeanIdentity[],
): BeanDefinition {
  const supply = (): unknown => replacement.bean
  if (replacement.type) {
    const { type, name = type.name.charAt(0).toLowerCase() + type.name.slice(1) } = replacement
    return { ...givenBean(name, type, supply, APPLICATION), declaration: `the test's ${type.name}` }
  }
  const { name } = replacement
  const { type, provides, qualifier } = declared().find((bean) => bean.name === name) ?? refuse(name, declared())
  return { ...givenBean(name, type, supply, APPLICATION), provides, qualifier, declaration: `the test's ${name}` }
}

function refuse(name: string, declared: readonly BeanIdentity[]): never {
  throw failure('MISSING_BEAN', {
    problem: `The test replaces a bean named "${name}", and there is none.`,
    fix: `Give the name of a component or a @Bean method.${didYouMean(
      name,
      declared.map((bean) => bean.name),
    )}`,
  })
}
