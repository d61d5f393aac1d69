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
        this.#placeOf(declared),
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
      if (inner === undefined) throw this.#unknown(declared, true)
      const element = this.#describe(inner, declared, path, above)
      return element && { kind: isList ? 'list' : 'map', type: isList ? Array : Object, element }
    }
    const isAllowed = path === '' || this.#binder.allows(path)
    if (type === Object && declared.type) return isAllowed ? { kind: 'any', type } : undefined
    if (type === undefined || isOpaque(type)) throw this.#unknown(declared, false)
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

  #conversionFor(target: TypeDescriptor, declared: Declared, path: string): Conversion | undefined {
    try {
      return this.#binder.conversionFor(target, path)
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error
      throw unresolvable(
        `${declared.label} cannot be converted: ${error.message}`,
        this.#placeOf(declared),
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
        this.#placeOf(declared),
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

  #placeOf({ place }: Declared): string | undefined {
    return place?.() ?? this.#place()
  }

  #unknown(declared: Declared, isList: boolean): StartupError {
    const [cause, fix] = isList
      ? [
          'TypeScript does not record what a list holds',
          `Name the type, as in ${declared.usage.replace('%s', '{ type: [String] }')}.`,
        ]
      : whyUnknown(declared)
    return unresolvable(`The type of ${declared.label} is unknown: ${cause}.`, this.#placeOf(declared), fix)
  }
}

/** The cause and the fix. Metadata tells a class that was imported as a type from all else that it cannot name. */
function whyUnknown({ designType, usage, place }: Declared): [string, string] {
  const named = `name the type, as in ${usage.replace('%s', '{ type: String }')}`
  if (designType === Function)
    return ['it is a function, or a class that was imported with "import type"', 'Import the class without "type".']
  if (designType === undefined && place && !place())
    return ['it has no decorator or default', `Add @Field(), or ${named}.`]
  return [
    'it is a union or an interface, or is not written out',
    `Write it as a class or a plain type, with "?" in place of "| undefined", or ${named}.`,
  ]
}

/** A getter may carry a constraint, but cannot be bound. */
function isReadOnly(instance: object | null, name: string): boolean {
  const descriptor = instance && Object.getOwnPropertyDescriptor(instance, name)
  return descriptor
    ? !descriptor.writable && !descriptor.set
    : instance !== null && isReadOnly(Object.getPrototypeOf(instance), name)
}
