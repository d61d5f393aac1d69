import { messageOf } from '../../diagnostics/wording.js'
import { pathOf, sectionPathOf } from '../aliases.js'
import type { Entry } from '../entry.js'
import { MISSING_SPACE } from '../formats/yaml-errors.js'
import { indexOf } from '../key.js'
import { append, type Cursor, KeyNode, nextSegment } from '../key-node.js'
import { ConfigurationError, collectProblems, type Problem, showValue } from '../problems.js'
import type { Resolved, Settings } from '../settings.js'
import { Constraints, show, sizeOf } from './constraints.js'
import { type Class, type PropertyOptions, prefixOf } from './decorators.js'
import { type Field, fieldsOf, instantiate } from './fields.js'
import { mapEntries } from './map-keys.js'
import { hintAtTypo, isRival, notOneValue } from './mistakes.js'
import { type Scalar, TEXT } from './scalars.js'
import type { ListShape, MapShape, Shape } from './shapes.js'

/** A key on its way to a value. */
interface Target {
  readonly key: string
  readonly node: KeyNode
  readonly options: PropertyOptions
  /** The value that stands if no source sets one. */
  readonly fallback?: unknown
  /** Whether its type has no room for `undefined`. */
  readonly isNeeded?: boolean | undefined
}

/** Builds plain, typed values from the text in the sources. Each call reports all of its problems together. */
export class Binder {
  readonly #settings: Settings
  #problems: Problem[] = []
  #constraints = new Constraints()

  constructor(settings: Settings) {
    this.#settings = settings
  }

  bindClass<T>(type: Class<T>, prefix: string = prefixOf(type)?.value ?? '', fallback: object = instantiate(type)): T {
    const node = this.#settings.root.at(sectionPathOf(prefix))
    return this.bind({ kind: 'object', type }, { key: prefix, node, options: {}, fallback }) as T
  }

  /** The list of texts that `holder`, which may be a single document, has for a key. */
  bindList(key: string, holder: KeyNode): string[] {
    const target = { key, node: holder.at(pathOf(key)), options: {}, fallback: [] }
    return this.bind({ kind: 'list', element: TEXT, asSet: false }, target) as string[]
  }

  bind(shape: Shape, target: Target): unknown {
    this.#problems = []
    this.#constraints = new Constraints()
    const value = this.#field(shape, target)
    const { secrets } = this.#settings
    const violations = this.#constraints
      .validate()
      .map((problem) => ({ ...problem, reason: secrets.scrub(problem.reason) }))
    if (this.#problems.length + violations.length > 0) throw new ConfigurationError([...this.#problems, ...violations])
    return value
  }

  #field(shape: Shape, target: Target, parent?: KeyNode): unknown {
    const { key, node, options } = target
    const problemsBefore = this.#problems.length
    const value = this.#value(shape, target)
    if (this.#problems.length > problemsBefore) return value

    const origin = node.cursors.at(-1)?.entry.origin
    const isUnset = value === undefined || value === null
    const isEmpty = value === '' || ((shape.kind === 'list' || shape.kind === 'map') && sizeOf(value) === 0)
    if ((options.required && isEmpty) || ((options.required || target.isNeeded) && isUnset)) {
      this.#problems.push({ key, origin, reason: `a value is required${origin ? '' : hintAtTypo(key, parent)}` })
    } else if (!isUnset) this.#constraints.addWhole(value, options, () => ({ key, origin: origin ?? 'default value' }))
    return value
  }

  #value(shape: Shape, target: Target): unknown {
    if (shape.kind === 'scalar') return this.#scalar(shape, target)
    if (shape.kind === 'list') return this.#checked(shape, target, () => this.#list(shape, target))
    const cursors = target.node.cursors.filter((cursor) => this.#fitsSection(cursor, target.key))
    const node = cursors.length === target.node.cursors.length ? target.node : new KeyNode(cursors)
    if (shape.kind === 'object') return this.#object(shape.type, { ...target, node })
    return this.#checked(shape, target, () => this.#map(shape, { ...target, node }))
  }

  #checked({ checks }: ListShape | MapShape, { key, node }: Target, bind: () => unknown): unknown {
    const problemsBefore = this.#problems.length
    const value = bind()
    if (this.#problems.length === problemsBefore)
      this.#constraints.addChecks(value, checks, () => ({
        key,
        origin: node.cursors.at(-1)?.entry.origin ?? 'default value',
      }))
    return value
  }

  /** A map or class takes keys below it. A list or a single value in their place is a mistake. */
  #fitsSection(cursor: Cursor, key: string): boolean {
    const { entry } = cursor
    const next = nextSegment(cursor)
    if (next ? next.kind === 'item' : entry.empty === 'list')
      this.#refuse(key, entry, 'expected keys below it, not a list')
    else if (next || entry.text === '') return true
    else if (entry.kind !== 'variable') {
      const hint = MISSING_SPACE.test(entry.text) ? '; put a space after the colon, as in "port: 8080"' : ''
      // Text like `password:x` is under a key that says nothing about it.
      const secret =
        this.#settings.isSecret(entry) || this.#settings.secrets.maySignalSecret(entry.text.split(':')[0] ?? '')
      const origin = entry.missingSpaceAt ?? entry.origin
      const value = showValue(entry.text, secret || (/\s/.test(entry.text) && hint !== ''))
      this.#problems.push({ key, value, origin, reason: `expected keys below it, not a single value${hint}` })
    }
    return false
  }

  #scalar(scalar: Scalar, target: Target): unknown {
    const { key, node, options, fallback } = target
    for (const cursor of node.cursors.toReversed()) {
      const { entry } = cursor
      const mistake = notOneValue(cursor, scalar)
      if (mistake) return this.#refuse(key, entry, mistake)
      if (nextSegment(cursor)) continue
      const rival = node.values.find((other) => isRival(other, cursor))
      if (rival)
        return this.#refuse(entry.name, entry, `it is also set, as ${rival.entry.name}, at ${rival.entry.origin}`)
      if (scalar.takesNull && entry.empty === 'null') return null
      const resolved = this.#resolve(entry)
      if (!resolved) return undefined
      // An empty variable, or a key with nothing after it, sets nothing unless it is text.
      if (scalar.name === 'string' || resolved.text.trim() !== '') return this.#convert(scalar, resolved, target)
    }
    if (fallback !== undefined && fallback !== null && !(options.required && fallback === '')) {
      const secret = options.secret || this.#settings.secrets.isSecretKey(key)
      const subject = (): Omit<Problem, 'reason'> => ({
        key,
        value: showValue(show(fallback), secret),
        origin: 'default value',
      })
      this.#constraints.addScalar(fallback, options, subject)
      this.#constraints.addChecks(fallback, scalar.checks, subject)
    }
    return fallback
  }

  #convert(scalar: Scalar, { text, origin, secret }: Resolved, { key, options }: Target): unknown {
    const isSecret = secret || options.secret === true
    if (isSecret) this.#settings.secrets.remember(text)
    const subject = (): Omit<Problem, 'reason'> => ({ key, value: showValue(text, isSecret), origin })
    try {
      const value = scalar.parse(text)
      if (options.required && value === '') return value
      this.#constraints.addScalar(value, options, subject)
      this.#constraints.addChecks(value, scalar.checks, subject)
      return value
    } catch (error) {
      // A converter's message may quote any part of the text, as JSON.parse does.
      const reason = isSecret && scalar.name === 'custom' ? 'its converter refused it' : messageOf(error)
      this.#problems.push({
        ...subject(),
        reason: scalar.name === 'custom' ? this.#settings.secrets.scrub(reason) : reason,
      })
      return undefined
    }
  }

  /** The highest source that says anything about a list gives all of it. */
  #list({ element, asSet }: ListShape, target: Target): unknown {
    const { key, node, fallback } = target
    const isPart = (cursor: Cursor): boolean => !nextSegment(cursor) || indexOf(nextSegment(cursor)) !== undefined
    const stray = node.cursors.find((cursor) =>
      nextSegment(cursor) ? !isPart(cursor) && nextSegment(cursor)?.opens : cursor.entry.empty === 'map',
    )
    if (stray) return this.#refuse(key, stray.entry, 'expected a list, with a "- " before each value')
    const rank = node.cursors.findLast(isPart)?.rank
    if (rank === undefined) return fallback

    const whole: Entry[] = []
    const items = new Map<number, Cursor[]>()
    for (const cursor of node.cursors.filter((cursor) => cursor.rank === rank && isPart(cursor))) {
      const index = indexOf(nextSegment(cursor))
      if (index !== undefined) append(items, index, { ...cursor, at: cursor.at + 1 })
      else if (cursor.entry.text !== '') whole.push(cursor.entry)
    }
    if (whole[0] && items.size > 0) return this.#refuse(key, whole[0], 'it is set both as a whole and item by item')
    // Repeating a flag adds to its list; in a file, the last line counts.
    const texts = whole.filter((entry, at) => entry.kind === 'flag' || at === whole.length - 1)
    const values =
      items.size > 0
        ? this.#items(element, items, target)
        : texts.flatMap((entry) => this.#split(element, entry, target))
    return asSet ? new Set(values) : values
  }

  #items(element: Shape, items: Map<number, Cursor[]>, { key, options }: Target): unknown[] {
    return [...items]
      .sort(([a], [b]) => a - b)
      .map(([index, cursors], position, all) => {
        const itemKey = `${key}[${index}]`
        const { entry } = cursors[0] as Cursor
        if (index > (all[position - 1]?.[0] ?? -1) + 1) {
          return this.#refuse(
            itemKey,
            entry,
            `${key}[${index - 1}] is missing: one source must give the whole list, from 0`,
          )
        }
        return this.#element(element, { key: itemKey, node: new KeyNode(cursors), options })
      })
  }

  /** Unlike a field, an element has no default to fall back on. */
  #element(shape: Shape, target: Target): unknown {
    const problemsBefore = this.#problems.length
    const value = this.#value(shape, target)
    const entry = target.node.cursors.at(-1)?.entry
    if (value !== undefined || !entry || this.#problems.length > problemsBefore) return value
    const hasKeysBelow = target.node.values.length === 0
    return this.#refuse(target.key, entry, hasKeysBelow ? 'expected one value, not keys below it' : 'expected a value')
  }

  #split(element: Shape, entry: Entry, target: Target): unknown[] {
    if (element.kind !== 'scalar' || entry.bare) {
      const how = entry.bare ? `expected values: --${entry.name}=a,b` : `expected a list, such as ${target.key}[0]…`
      return [this.#refuse(target.key, entry, how)]
    }
    const resolved = this.#resolve(entry)
    const texts = resolved?.text.split(',').map((text) => text.trim()) ?? []
    return texts
      .filter(Boolean)
      .map((text, index) =>
        this.#convert(element, { ...(resolved as Resolved), text }, { ...target, key: `${target.key}[${index}]` }),
      )
  }

  #map({ element, asMap, key: keyType }: MapShape, { key, node, options, fallback }: Target): unknown {
    if (node.cursors.length === 0 && fallback === undefined) return undefined
    const values = new Map<unknown, unknown>(fallback instanceof Map ? fallback : Object.entries(fallback ?? {}))
    for (const [name, child] of mapEntries(node, element, Array.from(values.keys(), String))) {
      const childKey = /^[\w-]+$/.test(name) ? `${key}.${name}` : `${key}[${name}]`
      // As for a field, a key with nothing after it sets nothing unless it is text.
      const isBlank =
        element !== TEXT &&
        element.kind !== 'list' &&
        child.cursors.every(({ entry, at }) => at === entry.path.length && entry.text === '' && entry.empty !== 'map')
      if (isBlank) continue
      const origin = child.cursors.at(-1)?.entry.origin ?? ''
      const typed = keyType
        ? this.#convert(keyType, { text: name, origin, secret: false }, { key: childKey, node: child, options: {} })
        : name
      const own = asMap ? typed : String(typed)
      values.set(own, this.#element(element, { key: childKey, node: child, options, fallback: values.get(own) }))
    }
    // fromEntries defines its properties, so `__proto__` is a key like any other.
    return asMap ? values : Object.fromEntries(values as Map<string, unknown>)
  }

  #object(type: Class, { key, node, fallback, isNeeded }: Target): unknown {
    const fields = fieldsOf(type)
    const isSet = (cursor: Cursor): boolean =>
      nextSegment(cursor) ? cursor.entry.kind !== 'variable' : cursor.entry.empty === 'map'
    const isPresent = node.cursors.some(isSet) || fields.some(({ id }) => node.child(id).cursors.length > 0)
    if (!isPresent && !isNeeded && (fallback === undefined || fallback === null)) return fallback
    // The default may be shared with other classes, so it is copied, not filled in.
    const instance = Object.assign(instantiate(type), fallback)
    for (const field of fields) {
      const value = this.#field(field.shape, fieldTarget(field, key, node, instance[field.name]), node)
      if (value !== undefined) instance[field.name] = value
      else if (field.startsAsNull) instance[field.name] = null
    }
    return instance
  }

  #resolve(entry: Entry): Resolved | undefined {
    return collectProblems(this.#problems, () => this.#settings.resolve(entry))
  }

  #refuse(key: string, entry: Entry, reason: string): undefined {
    this.#problems.push({ key, origin: entry.origin, reason })
    return undefined
  }
}

function fieldTarget(
  { key, id, options, isNeeded }: Field,
  prefix: string,
  parent: KeyNode,
  fallback: unknown,
): Target {
  return { key: prefix ? `${prefix}.${key}` : key, node: parent.child(id), options, fallback, isNeeded }
}
