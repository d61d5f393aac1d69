import type { TypeDescription } from 'vernal'
import { shapeOfText } from '../binding/input-shapes.js'
import { BUILT_IN } from '../conversion/built-in.js'
import { present, type TypeOf, tagOf, takesUndefined } from '../metadata/described-types.js'
import type { Shape, ValueDescription } from '../metadata/shapes.js'
import { writtenMembers } from './narrowing.js'

/** Describes recorded types as they are written in a response. */
export class ResultShapes {
  readonly #known = new Map<TypeDescription, Shape>()

  of(type: TypeDescription): Shape {
    if (type.kind === 'nullable')
      return type.takesNull ? { kind: 'union', options: [this.of(type.type), { kind: 'null' }] } : this.of(type.type)
    const known = this.#known.get(type)
    if (known) return known
    // A type that contains itself meets its shape before that is whole.
    const shape = { kind: 'any' } as Shape
    this.#known.set(type, shape)
    const { name = '', doc, isDeprecated, limits } = type
    const made = this.#make(type)
    const isText = type.kind === 'object' && made.kind !== 'object'
    return Object.assign(shape, made, isText ? {} : { name, doc, isDeprecated, limits })
  }

  #make(type: Exclude<TypeDescription, { kind: 'nullable' }>): Shape {
    const inner = (each: TypeDescription): Shape => this.of(each)
    switch (type.kind) {
      case 'enum':
        return { kind: 'enum', values: type.values.map(({ value }) => value) }
      case 'union':
        return {
          kind: 'union',
          options: type.options.map(inner),
          isTagged: tagOf(type.options) && type.options.every(({ kind }) => kind === 'object'),
        }
      case 'list':
        return { kind: 'list', element: inner(type.element) }
      case 'tuple':
        return {
          kind: 'tuple',
          elements: type.elements.map(inner),
          required: type.required,
          rest: type.rest && inner(type.rest),
        }
      case 'map':
        return { kind: 'map', key: inner(type.key), element: inner(type.element) }
      case 'object':
        return this.#object(type)
      case 'never':
        return { kind: 'none' }
      case 'unsupported':
        return type.json ? this.#make(present(type.json)) : { kind: 'any' }
      case 'promise':
      case 'stream':
        return { kind: 'any' }
      default:
        return { kind: type.kind }
    }
  }

  #object(type: TypeOf<'object'>): Shape {
    if (type.class === Date) return { kind: 'date-time' }
    const conversion = BUILT_IN.get(type.class)
    if (conversion) return shapeOfText(conversion)
    if (type.json) return this.of(type.json)
    if (type.isOpaque) return { kind: 'any' }
    const fields = writtenMembers(type).map(({ name, type: each, doc, isDeprecated }): [string, ValueDescription] => [
      name,
      { shape: this.of(each), isRequired: !takesUndefined(each), constraints: [], doc, isDeprecated },
    ])
    return { kind: 'object', name: '', fields: new Map(fields), rest: type.rest && this.of(type.rest) }
  }
}
