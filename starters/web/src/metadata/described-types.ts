import type { Class, MemberDescription, TypeDescription } from 'vernal'

export type TypeOf<Kind extends TypeDescription['kind']> = TypeDescription & { readonly kind: Kind }
export type PresentType = Exclude<TypeDescription, { kind: 'nullable' }>

/** A type without its `null` and `undefined`. */
export function present(type: TypeDescription): PresentType {
  return type.kind === 'nullable' ? present(type.type) : type
}

export function takesUndefined(type: TypeDescription): boolean {
  return type.kind === 'any' || (type.kind === 'nullable' && type.takesUndefined)
}

export function takesNull(type: TypeDescription): boolean {
  return type.kind === 'any' || (type.kind === 'nullable' && type.takesNull)
}

const CLASSES: Partial<Record<TypeDescription['kind'], Class>> = {
  string: String,
  number: Number,
  integer: Number,
  bigint: BigInt,
  boolean: Boolean,
  list: Array,
  tuple: Array,
  promise: Promise,
}

/** What decorator metadata would say at its best. */
export function classOf(declared: TypeDescription): Class | undefined {
  const type = present(declared)
  if (type.kind === 'enum') return Object(type.values[0]?.value).constructor
  return type.kind === 'object' ? type.class : CLASSES[type.kind]
}

/** The member that tells a union's objects apart, and which of them each of its values stands for. */
export function tagOf(
  options: readonly TypeDescription[],
): { name: string; indexes: Map<unknown, number> } | undefined {
  const objects = options.filter((option) => option.kind === 'object')
  if (objects.length < 2 || options.some(({ kind }) => kind === 'map')) return undefined
  const valuesOf = ({ members }: TypeOf<'object'>, name: string): unknown[] => {
    const type = members.find((member) => member.name === name)?.type
    return type?.kind === 'enum' ? type.values.map(({ value }) => value) : []
  }
  for (const { name } of objects[0]?.members ?? []) {
    const entries = objects.flatMap((option) =>
      valuesOf(option, name).map((value) => [value, options.indexOf(option)] as const),
    )
    const indexes = new Map(entries)
    if (indexes.size === entries.length && new Set(indexes.values()).size === objects.length) return { name, indexes }
  }
  return undefined
}

/** Where a type is used, for a report about it. */
export interface Usage {
  /** Such as `NewOrder.lines`. */
  readonly label: string
  readonly place: string | undefined
}

export function usageOf(member: MemberDescription, holder: TypeDescription, outer: Usage): Usage {
  return { label: `${holder.name ?? outer.label}.${member.name}`, place: member.place ?? outer.place }
}
