import { Binder } from './binding/binder.js'
import type { Class, PropertyOptions, PropertyType } from './binding/decorators.js'
import { fieldsOf, shapeOf } from './binding/fields.js'
import { type Shape } from './binding/shapes.js'
import type { Section } from './catalog.js'
import type { Entry } from './entry.js'
import { flatId, formatKey, isVariableName } from './key.js'
import { KeyNode, nextSegment } from './key-node.js'
import { solePlaceholder } from './placeholder-syntax.js'
import { ConfigurationError } from './problems.js'
import { matchesProfiles } from './profile-expression.js'
import { MASK, maskCredentials } from './secrets.js'
import type { Settings } from './settings.js'

/** The value that a `PropertyType` binds to. */
export type Bound<T> = T extends StringConstructor
  ? string
  : T extends NumberConstructor
    ? number
    : T extends BooleanConstructor
      ? boolean
      : T extends BigIntConstructor
        ? bigint
        : T extends readonly [infer Element]
          ? Bound<Element>[]
          : T extends Class<infer Instance>
            ? Instance
            : T extends { map: infer Element }
              ? Record<string, Bound<Element>>
              : never

/** A value and where it was set. A secret's value is masked. */
export interface PropertyOrigin {
  /** The key as that source spells it. */
  readonly name: string
  readonly value: string
  /** Such as `config/application.yml:3` or `environment variable SERVER_PORT`. */
  readonly origin: string
}

/** The application's settings and profiles. A key may be given in any of its spellings. */
export abstract class Environment {
  /** The profiles in effect, in rising precedence; `default` when none was chosen. */
  abstract readonly activeProfiles: readonly string[]

  /** A key's text, with its placeholders filled in. */
  abstract get(key: string): string | undefined
  /** A key's value as `type`. Throws if it cannot be read as one. */
  abstract get<const T extends PropertyType>(key: string, type: T): Bound<T> | undefined

  /** Whether any source sets this key, or keys below it. */
  abstract has(key: string): boolean

  /** A new instance of a properties class, bound from its own prefix or the given one. */
  abstract bind<T>(type: new () => T, prefix?: string): T

  /** Fills in the `${key:default}` placeholders in a text. */
  abstract resolvePlaceholders(text: string): string

  /** Whether an expression such as `prod & !eu` matches the active profiles. */
  abstract matchesProfiles(expression: string): boolean

  /** Each value that a source gives a key: first the one in effect, then those that it overrode. */
  abstract origins(key: string): PropertyOrigin[]

  /** The text with URL passwords, and the secret settings that the application has read, masked. */
  abstract maskSecrets(text: string): string
}

export class SettingsEnvironment extends Environment {
  readonly activeProfiles: readonly string[]
  readonly #settings: Settings
  readonly #boundPrefixes = new WeakMap<object, string>()

  constructor(settings: Settings, profiles: readonly string[]) {
    super()
    this.#settings = settings
    this.activeProfiles = Object.freeze([...profiles])
  }

  get(key: string): string | undefined
  get<const T extends PropertyType>(key: string, type: T): Bound<T> | undefined
  get(written: string, type?: PropertyType): unknown {
    const key = this.#keyFor(written)
    if (type === undefined) {
      const entry = this.#settings.find(key)
      return entry && this.#settings.resolve(entry).text
    }
    const member = {
      label: key,
      place: undefined,
      options: { type },
      designType: undefined,
      usage: 'environment.get(key, %s)',
    }
    return new Binder(this.#settings).bind(shapeOf(member), { key, node: this.#settings.node(key), options: {} })
  }

  has(key: string): boolean {
    // MAIL_HOST_FILE says nothing about `mail.host`, but MAIL_HOSTS_0 does about `mail.hosts`.
    return this.#settings.node(this.#keyFor(key)).cursors.some((cursor) => {
      const next = nextSegment(cursor)
      return next?.kind !== 'word' || /^\d+$/.test(next.text)
    })
  }

  bind<T>(type: Class<T>, prefix?: string): T {
    return new Binder(this.#settings).bindClass(type, prefix)
  }

  /** Sets the fields of an instance, or of a plain object's copy. Its own values are the defaults. */
  bindInto(given: object, { type, prefix }: Section, origin: string): object {
    const bean = copyIfPlain(given)
    const earlier = this.#boundPrefixes.get(bean) ?? prefix
    if (earlier !== prefix) {
      const reason = `this instance is bound to ${earlier} already, and the two would share their values. Return a new one from each method`
      throw new ConfigurationError([{ key: prefix, origin, reason }])
    }
    this.#boundPrefixes.set(bean, prefix)
    const before = Object.fromEntries(fieldsOf(type).map(({ name }) => [name, Reflect.get(bean, name)]))
    const bound = Object(new Binder(this.#settings).bindClass(type, prefix, before))
    const changed = Object.keys(before).filter((name) => Reflect.get(bound, name) !== before[name])
    return Object.assign(bean, Object.fromEntries(changed.map((name) => [name, Reflect.get(bound, name)])))
  }

  resolvePlaceholders(text: string): string {
    return this.#settings.resolve(expressionEntry(text, 'resolvePlaceholders()')).text
  }

  matchesProfiles(expression: string): boolean {
    return matchesProfiles(expression, this.activeProfiles)
  }

  origins(key: string): PropertyOrigin[] {
    const { values } = this.#settings.node(this.#keyFor(key))
    return values.toReversed().map(({ entry }, index) => describeEntry(this.#settings, entry, index === 0))
  }

  maskSecrets(text: string): string {
    return this.#settings.secrets.scrub(text)
  }

  /** The value of a `@Value` expression. A lone placeholder may stand for a whole list, map or class. */
  evaluate(expression: string, shape: Shape, options: PropertyOptions, origin: string): unknown {
    const bind = (key: string, node: KeyNode): unknown => new Binder(this.#settings).bind(shape, { key, node, options })
    const inline = (text: string): KeyNode => new KeyNode([{ entry: expressionEntry(text, origin), at: 0, rank: 0 }])
    const refuse = (key: string, reason: string): Error => new ConfigurationError([{ key, origin, reason }])
    const sole = solePlaceholder(expression)
    if (expression.replace(/:#\{null\}\}$/, '').includes('#{'))
      throw refuse(expression, 'expressions in #{…} are not supported')
    if (!expression.includes('${') && this.has(expression))
      throw refuse(expression, `to inject this key, write '\${${expression}}'`)
    if (!sole) return bind(expression, inline(expression))

    const value = this.has(sole.name) ? bind(sole.name, this.#settings.node(sole.name)) : undefined
    // #{null} is Spring's way to say that there may be no value.
    if (value !== undefined || sole.fallback === '#{null}') return value
    if (sole.fallback !== undefined) return bind(sole.name, inline(sole.fallback))
    if (this.has(sole.name)) throw refuse(sole.name, 'a value is required, and it is empty')
    return bind(sole.name, inline(expression))
  }

  /** `SERVER_PORT` stands for the key that some source spells with dots, if there is one. */
  #keyFor(name: string): string {
    if (!isVariableName(name) || !name.includes('_')) return name
    const flat = flatId(name)
    const isDotted = ({ path }: Entry): boolean => path[0]?.kind !== 'word' && flatId(formatKey(path)) === flat
    return this.#settings.root.cursors.findLast(({ entry }) => isDotted(entry))?.entry.name ?? name
  }
}

/** It may be a constant that others use too, and frozen. The binder copies what it changes further down. */
function copyIfPlain(given: object): object {
  const prototype = Object.getPrototypeOf(given)
  if (prototype !== null && prototype !== Object.prototype) return given
  const members = Object.getOwnPropertyDescriptors(given)
  for (const member of Object.values(members)) if ('value' in member) member.writable = true
  return Object.create(prototype, members)
}

function expressionEntry(text: string, origin: string): Entry {
  return { path: [], name: text, text, origin, kind: 'default' }
}

/** An overridden value was never resolved, and is shown as it was written. */
export function describeEntry(settings: Settings, entry: Entry, inEffect: boolean): PropertyOrigin {
  const written = {
    text: entry.text,
    origin: entry.origin,
    secret: settings.isSecret(entry) || settings.mentionsSecret(entry),
  }
  const { text, origin, secret } = (inEffect && settings.tryResolve(entry)) || written
  const value = entry.empty === 'list' ? '[]' : secret && text !== '' ? MASK : maskCredentials(text)
  return { name: entry.name, value, origin }
}
