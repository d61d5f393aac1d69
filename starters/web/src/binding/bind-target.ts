import { type Class, type PropertyType, StartupError } from 'vernal'
import type { Conversion } from '../conversion/built-in.js'
import type { TypeDescriptor } from '../conversion/converters.js'
import { MAX_NESTING } from '../http/json-parsing.js'
import { MultipartFile } from '../http/multipart-file.js'
import { type Declared, declaredFields, holderOf, isOpaque, typeOf } from './declared.js'
import type { WebDataBinder } from './web-data-binder.js'

/** What a request's data is bound to, worked out at start-up. A class that has a converter and fields has both. */
export interface BindTarget {
  readonly kind: 'value' | 'list' | 'map' | 'object' | 'file' | 'any'
  readonly type: Class
  readonly conversion?: Conversion | undefined
  readonly element?: BindTarget
  readonly fields?: Map<string, BindTarget>
}

export function unresolvable(problem: string, place: string | undefined, fix: string): StartupError {
  return new StartupError({ code: 'UNRESOLVABLE_PARAMETER', problem, place, fix })
}

/** Describes the types of one parameter, as its binder sees them. */
export class TargetReader {
  readonly #binder: WebDataBinder
  readonly #place: () => string | undefined
  readonly #objects = new Map<Class, BindTarget>()

  constructor(binder: WebDataBinder, place: () => string | undefined) {
    this.#binder = binder
    this.#place = place
  }

  /** Nothing, for a field that the binder does not allow. */
  read(declared: Declared, path: string = '', above: readonly Class[] = []): BindTarget | undefined {
    const holder = holderOf(declared)
    if (holder === Set || holder === Map) {
      throw unresolvable(
        `${declared.label} is a ${holder.name}, which a request cannot be bound to.`,
        this.#place(),
        'Use an array or a Record.',
      )
    }
    return this.#describe(typeOf(declared), declared, path, above)
  }

  #describe(
    type: PropertyType | undefined,
    declared: Declared,
    path: string,
    above: readonly Class[],
  ): BindTarget | undefined {
    if (typeof type === 'object') {
      const isList = Array.isArray(type)
      const inner = isList ? type[0] : (type as { map: PropertyType }).map
      if (inner === undefined)
        throw this.#unknown(declared, 'TypeScript does not record what a list holds', '{ type: [String] }')
      const element = this.#describe(inner, declared, path, above)
      return element && { kind: isList ? 'list' : 'map', type: isList ? Array : Object, element }
    }
    const isAllowed = path === '' || this.#binder.allows(path)
    if (type === Object && declared.type) return isAllowed ? { kind: 'any', type } : undefined
    if (type === undefined || isOpaque(type)) {
      const cause = 'it has no decorator or default, or is a union or an interface, or was imported with "import type"'
      throw this.#unknown(declared, cause, '{ type: String }')
    }
    if (type === MultipartFile) return isAllowed ? { kind: 'file', type } : undefined

    const conversion = this.#conversionFor(
      { type, pattern: declared.pattern, iso: declared.iso, enum: declared.enum },
      declared,
      path,
    )
    if (conversion && (!conversion.mayWait || type.length > 0))
      return isAllowed ? { kind: 'value', type, conversion } : undefined
    try {
      return this.#object(type, isAllowed ? conversion : undefined, declared, path, above)
    } catch (error) {
      // A class that a converter supplies need not have bindable fields.
      if (!conversion) throw error
      this.#objects.delete(type)
      return isAllowed ? { kind: 'value', type, conversion } : undefined
    }
  }

  #conversionFor(target: TypeDescriptor, { label }: Declared, path: string): Conversion | undefined {
    try {
      return this.#binder.conversionFor(target, path)
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error
      throw unresolvable(
        `${label} cannot be converted: ${error.message}`,
        this.#place(),
        'Correct its @DateTimeFormat.',
      )
    }
  }

  #object(
    type: Class,
    conversion: Conversion | undefined,
    declared: Declared,
    path: string,
    above: readonly Class[],
  ): BindTarget | undefined {
    const { dependsOnPaths } = this.#binder
    const known = dependsOnPaths ? undefined : this.#objects.get(type)
    if (known) return known
    // With rules by path, a class that contains itself is spelled out, which must end somewhere.
    if (above.length > MAX_NESTING || above.filter((other) => other === type).length > 2) return undefined
    if (type.length > 0) {
      const fix = `Give ${type.name} fields and no constructor parameters, or define a Converter for it. To use a bean, inject it in the constructor.`
      throw unresolvable(
        `A request cannot be bound to ${declared.label}: the constructor of ${type.name} takes arguments.`,
        this.#place(),
        fix,
      )
    }
    const fields = new Map<string, BindTarget>()
    const target: BindTarget = { kind: 'object', type, conversion, fields }
    this.#objects.set(type, target)
    const defaults: Record<string, unknown> = Reflect.construct(type, [])
    for (const [name, member] of declaredFields(type, defaults)) {
      const fieldPath = path === '' ? name : `${path}.${name}`
      if (isReadOnly(defaults, name) || this.#binder.forbids(fieldPath)) continue
      const field = this.read(member, fieldPath, [...above, type])
      if (field) fields.set(name, field)
    }
    return fields.size > 0 || conversion || path === '' || !dependsOnPaths ? target : undefined
  }

  #unknown({ label, usage }: Declared, cause: string, options: string): StartupError {
    const plain = usage === '@Field(%s)' && !options.includes('[') ? 'Add @Field(), or name' : 'Name'
    return unresolvable(
      `The type of ${label} is unknown: ${cause}.`,
      this.#place(),
      `${plain} the type, as in ${usage.replace('%s', options)}.`,
    )
  }
}

/** A getter may carry a constraint, but cannot be bound. */
function isReadOnly(instance: object | null, name: string): boolean {
  const descriptor = instance && Object.getOwnPropertyDescriptor(instance, name)
  return descriptor
    ? !descriptor.writable && !descriptor.set
    : instance !== null && isReadOnly(Object.getPrototypeOf(instance), name)
}

export function mayWait(target: BindTarget, seen: Set<BindTarget> = new Set()): boolean {
  if (seen.has(target)) return false
  seen.add(target)
  const inner = [...(target.element ? [target.element] : []), ...(target.fields?.values() ?? [])]
  return target.conversion?.mayWait === true || inner.some((each) => mayWait(each, seen))
}
