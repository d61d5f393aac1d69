import {
  type Class,
  describeClass,
  enumMembers,
  type MemberDescription,
  type PropertyType,
  type TypeDescription,
} from 'vernal'
import { classOf, present, type TypeOf } from '../../metadata/described-types.js'
import { declaredFields, isOpaque, typeOf } from '../declared.js'
import { fieldTypes, type TypeOptions } from '../decorators.js'

const PLAIN = new Map<unknown, TypeDescription>([
  [String, { kind: 'string' }],
  [Number, { kind: 'number' }],
  [Boolean, { kind: 'boolean' }],
  [BigInt, { kind: 'bigint' }],
])
const ANY: TypeDescription = { kind: 'any' }

const unrecorded = new WeakMap<Class, TypeOf<'object'>>()

/** A member's type, as any `@Field()` has changed it. */
export function typeOfMember({ type, name, class: owner }: MemberDescription): TypeDescription {
  return hinted(type, owner && fieldTypes.find(owner, name))
}

/** A hint says what the values are. What may be absent, and the limits of the doc tags, stay as they were declared. */
export function hinted(declared: TypeDescription, { type, enum: values }: TypeOptions = {}): TypeDescription {
  if (type === undefined && values === undefined) return declared
  if (declared.kind === 'nullable') return { ...declared, type: hinted(declared.type, { type, enum: values }) }
  if (Array.isArray(type) || (type === undefined && declared.kind === 'list')) {
    const list = declared.kind === 'list' ? declared : ({ kind: 'list', element: ANY } as const)
    return {
      ...list,
      name: undefined,
      element: hinted(list.element, { type: (type as PropertyType[] | undefined)?.[0], enum: values }),
    }
  }
  if (typeof type === 'object') {
    const map = declared.kind === 'map' ? declared : ({ kind: 'map', key: { kind: 'string' }, element: ANY } as const)
    return {
      ...map,
      name: undefined,
      element: hinted(map.element, { type: (type as { map: PropertyType }).map, enum: values }),
    }
  }
  if (values)
    return {
      kind: 'enum',
      values: enumMembers(values).map(([name, value]) => ({ value, name: Array.isArray(values) ? undefined : name })),
    }
  const plain = PLAIN.get(type)
  if (plain) return { ...plain, limits: classOf(declared) === type ? declared.limits : undefined }
  if (isOpaque(type)) return ANY
  return classOf(declared) === type ? present(declared) : describedClass(type as Class)
}

/** From the compiler, or else from the class's decorators and defaults. */
function describedClass(type: Class): TypeOf<'object'> {
  const known = describeClass(type) ?? unrecorded.get(type)
  if (known) return known
  let members: MemberDescription[] | undefined
  const described: TypeOf<'object'> = {
    kind: 'object',
    name: type.name,
    isClass: true,
    class: type,
    json: 'toJSON' in Object(type.prototype) ? ANY : undefined,
    // A class that a converter supplies is never constructed for this.
    get members(): MemberDescription[] {
      members ??= declaredFields(type, type.length === 0 ? Reflect.construct(type, []) : {}).map(([name, field]) => ({
        name,
        class: type,
        type: {
          kind: 'nullable',
          type: hinted(ANY, { type: typeOf(field), enum: field.enum }),
          takesNull: false,
          takesUndefined: true,
        },
      }))
      return members
    },
  }
  unrecorded.set(type, described)
  return described
}
