import { type Class, describeClass, type MemberDescription, StartupError, type TypeDescription } from 'vernal'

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

/** Nothing for a private field, which has no recorded type. */
export function memberOf({ target, propertyName }: Field): MemberDescription | undefined {
  return describeClass(target as Class)?.members.find(({ name }) => name === propertyName)
}

export const labelOf = ({ target, propertyName }: Field): string => `${(target as Class).name}.${propertyName}`

export function invalidField(field: Field, problem: string, fix: string): StartupError {
  const place = memberOf(field)?.place
  return new StartupError({ code: 'INVALID_ENTITY', problem: `${labelOf(field)} ${problem}`, place, fix })
}
