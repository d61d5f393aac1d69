import { type Class, StartupError } from 'vernal'

/** What decorators have said about a repository's method. */
export interface MethodOptions {
  sql?: string
  relations?: readonly string[]
}

const recorded = new WeakMap<object, Map<string, MethodOptions>>()

function recording(options: MethodOptions): PropertyDecorator {
  return (target, name) => {
    const methods = recorded.get(target) ?? new Map<string, MethodOptions>()
    recorded.set(target, methods.set(String(name), { ...methods.get(String(name)), ...options }))
  }
}

/**
 * Gives a repository's method its SQL, in which `:name` is the parameter of that name. TypeScript allows no decorator
 * on an abstract method, so write it as a field: `abstract longerThan: (pages: number) => Promise<Book[]>`.
 */
export function Query(sql: string): PropertyDecorator {
  return recording({ sql })
}

/** Loads further relations, such as `'pets.visits'`, with what a method finds. It goes on a field, as `@Query` does. */
export function EntityGraph(...relations: string[]): PropertyDecorator {
  return recording({ relations })
}

/** Those of a repository and of the classes that it extends. Each must be one of `abstractMethods`. */
export function methodOptionsOf(
  repository: Class,
  abstractMethods: ReadonlyMap<string, unknown>,
): Map<string, MethodOptions> {
  const found = new Map<string, MethodOptions>()
  for (let link = repository.prototype as object | null; link; link = Object.getPrototypeOf(link)) {
    for (const [name, options] of recorded.get(link) ?? []) {
      found.set(name, { ...options, ...found.get(name) })
      if (abstractMethods.has(name) || link !== repository.prototype) continue
      throw new StartupError({
        code: 'INVALID_REPOSITORY',
        problem: `${repository.name}.${name} has a @Query or an @EntityGraph, and is not abstract.`,
        fix: `Write it as: abstract ${name}: (…) => Promise<…>`,
      })
    }
  }
  return found
}
