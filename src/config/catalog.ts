import { sectionPathOf } from './aliases.js'
import { type Class, type PropertyOptions, prefixOf } from './binding/decorators.js'
import { fieldsOf, instantiate } from './binding/fields.js'
import { type Shape } from './binding/shapes.js'
import { formatKey } from './key.js'
import type { DeclaredSecret } from './secrets.js'

/** A prefix, and the class whose fields are the keys below it. */
export interface Section {
  readonly prefix: string
  readonly type: Class
}

/** `source` is the package that it came from, and `method` the `@Bean` method whose result it is bound to. */
type SourcedSection = Section & { readonly source: string; readonly method?: string | undefined }

/** A key that takes a value, a list or a map. */
export interface KnownKey {
  readonly key: string
  readonly shape: Shape
  readonly options: PropertyOptions
  readonly defaultValue: unknown
  readonly source: string
  /** The `@Bean` method whose result has the real default. */
  readonly method?: string | undefined
}

/** Every key that some class declares, whether or not its feature is switched on. */
export class KeyCatalog {
  readonly sections: SourcedSection[] = []
  /** Keys that `@Value` or a condition names outside any class. */
  readonly looseKeys = new Set<string>()
  readonly #looseSecrets: DeclaredSecret[] = []

  /** The profiles that conditions name. */
  readonly profiles = new Set<string>()

  addClass(type: Class, source: string, written: string | undefined = prefixOf(type)?.value, method?: string): void {
    if (written === undefined) return
    const prefix = formatKey(sectionPathOf(written))
    if (!this.sections.some((each) => each.type === type && each.prefix === prefix))
      this.sections.push({ prefix, type, source, method })
  }

  addKey(key: string, secret: boolean = false): void {
    this.looseKeys.add(key)
    if (secret) this.#looseSecrets.push({ prefix: '', field: key })
  }

  get keys(): KnownKey[] {
    return this.sections.flatMap(({ prefix, type, source, method }) =>
      keysOf(type, prefix, instantiate(type), source).map((key) => ({ ...key, method })),
    )
  }

  get secrets(): DeclaredSecret[] {
    const declared = this.sections.flatMap(({ prefix, type }) =>
      secretFields({ kind: 'object', type }, new Set()).map((field) => ({ prefix, field })),
    )
    return [...declared, ...this.#looseSecrets]
  }
}

/** The keys of a class, with nested classes spelled out. A class that contains itself stays one key. */
export function keysOf(
  type: Class,
  prefix: string,
  defaults: unknown,
  source: string,
  above: Class[] = [],
): KnownKey[] {
  return fieldsOf(type).flatMap(({ name, key, shape, options }) => {
    const full = prefix ? `${prefix}.${key}` : key
    const defaultValue = (defaults as Record<string, unknown>)[name]
    if (shape.kind !== 'object' || shape.type === type || above.includes(shape.type)) {
      return [{ key: full, shape, options, defaultValue, source }]
    }
    return keysOf(shape.type, full, defaultValue ?? instantiate(shape.type), source, [...above, type])
  })
}

function secretFields(shape: Shape, seen: Set<Class>): string[] {
  if (shape.kind === 'scalar') return []
  if (shape.kind !== 'object') return secretFields(shape.element, seen)
  if (seen.has(shape.type)) return []
  seen.add(shape.type)
  return fieldsOf(shape.type).flatMap((field) => [
    ...(field.options.secret ? [field.name] : []),
    ...secretFields(field.shape, seen),
  ])
}
