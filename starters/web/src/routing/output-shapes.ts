import { Readable } from 'node:stream'
import type { Class, PropertyType } from 'vernal'
import { type Declared, declaredFields, holderOf, isOpaque, typeOf } from '../binding/declared.js'
import { shapeOfText } from '../binding/input-shapes.js'
import { BUILT_IN, enumConversion } from '../conversion/built-in.js'
import { ResponseEntity } from '../http/response-entity.js'
import type { ObjectShape, Shape, ValueDescription } from '../metadata/shapes.js'
import { ModelAndView } from '../views/model-and-view.js'

const ANY: Shape = { kind: 'any' }

/** Describes types as they are written in a response. Unlike binding it refuses none: what is unknown is `any`. */
export class OutputShapes {
  readonly #objects = new Map<Class, ObjectShape>()

  /** A whole body, which may also be bytes. */
  ofBody(type: PropertyType | undefined): Shape {
    const isOneOf = (...bases: Class[]): boolean =>
      typeof type === 'function' && bases.some((base) => type === base || type.prototype instanceof base)
    if (isOneOf(Uint8Array, ArrayBuffer, Blob, Readable, ReadableStream)) return { kind: 'bytes' }
    return isOneOf(ResponseEntity, ModelAndView, Response) ? ANY : this.#of(type, undefined)
  }

  #of(type: PropertyType | undefined, values: Declared['enum']): Shape {
    if (Array.isArray(type)) return { kind: 'list', element: this.#of(type[0], values) }
    if (typeof type === 'object') return { kind: 'map', element: this.#of((type as { map: PropertyType }).map, values) }
    if (type === Array || type === Set) return { kind: 'list', element: ANY }
    if (type === Map) return { kind: 'map', element: ANY }
    if (type === Date) return { kind: 'date-time' }
    const conversion = values ? enumConversion(values) : BUILT_IN.get(type)
    if (conversion) return shapeOfText(conversion)
    if (type === undefined || isOpaque(type) || 'toJSON' in Object(type.prototype)) return ANY
    return this.#objects.get(type) ?? this.#object(type)
  }

  #object(type: Class): ObjectShape {
    const fields = new Map<string, ValueDescription>()
    const shape: ObjectShape = { kind: 'object', name: type.name, fields }
    this.#objects.set(type, shape)
    for (const [name, declared] of declaredFields(type, ownDefaultsOf(type))) {
      // A getter may have a decorator, but is not written.
      if (name in Object(type.prototype)) continue
      const holder = declared.type ? undefined : holderOf(declared)
      fields.set(name, {
        shape: this.#of(holder === Set || holder === Map ? holder : typeOf(declared), declared.enum),
        isRequired: declared.defaultValue !== undefined,
        default: declared.defaultValue === null ? null : undefined,
        constraints: [],
      })
    }
    return shape
  }
}

/** A class that cannot be made without arguments is known by its decorated fields alone. */
function ownDefaultsOf(type: Class): Record<string, unknown> {
  try {
    return type.length === 0 ? { ...Reflect.construct(type, []) } : {}
  } catch {
    return {}
  }
}
