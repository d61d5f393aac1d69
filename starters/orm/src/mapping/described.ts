import {
  type Class,
  describeClass,
  describeField,
  type MemberDescription,
  StartupError,
  type TypeDescription,
} from 'vernal'

export type PresentType = Exclude<TypeDescription, { kind: 'nullable' }>

export const present = (type: TypeDescription): PresentType => (type.kind === 'nullable' ? present(type.type) : type)
export const takesNull = (type: TypeDescription): boolean => type.kind === 'nullable' && type.takesNull
export const takesUndefined = (type: TypeDescription): boolean => type.kind === 'nullable' && type.takesUndefined

export function classOf(declared: TypeDescription): Class | undefined {
  const type = present(declared)
  return type.kind === 'object' ? type.class : undefined
}

export function isOrExtends(type: Class | undefined, base: Class): boolean {
  return type !== undefined && (type === base || Object.prototype.isPrototypeOf.call(base, type))
}

/** A decorated field, as TypeORM's decorators name it. */
export interface Field {
  readonly target: Class | string
  readonly propertyName: string
}

export const isSameField = (one: Field, other: Field): boolean =>
  one.target === other.target && one.propertyName === other.propertyName

/** Nothing for a field of a class that has no record. */
export function memberOf({ target, propertyName }: Field): MemberDescription | undefined {
  return typeof target === 'function' ? describeField(target, propertyName) : undefined
}

export function typeOf(field: Field): TypeDescription {
  return memberOf(field)?.type ?? unrecorded(field.target as Class)
}

export function requireTypes(type: Class): void {
  if (!describeClass(type)) unrecorded(type)
}

function unrecorded(type: Class): never {
  throw new StartupError({
    code: 'TYPES_NOT_RECORDED',
    problem: `The types of ${type.name} are not recorded, and entities and repositories are made from them.`,
    fix: 'Run npx vernal build. In edition 1, first write "recordTypes": true into the "vernal" field of package.json.',
  })
}

export const labelOf = ({ target, propertyName }: Field): string => `${(target as Class).name}.${propertyName}`

export function invalidField(field: Field, problem: string, fix: string): StartupError {
  const place = memberOf(field)?.place
  return new StartupError({ code: 'INVALID_ENTITY', problem: `${labelOf(field)} ${problem}`, place, fix })
}
