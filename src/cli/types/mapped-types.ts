import type { Type, Symbol as TypeSymbol } from 'typescript/sync'
import { idOf } from '../../config/key.js'
import type { Compilation } from './compiler.js'

const MAX_DEPTH = 6

/** The `T` of a mapped type whose members are made from `T[K]`. */
export function sourceOf(mapped: Type, { checker }: Compilation): Type | undefined {
  function find(type: Type, depth: number): Type | undefined {
    if (type.isIndexedAccessType() && type.getIndexType().isTypeParameter()) return type.getObjectType()
    if (depth > MAX_DEPTH) return undefined
    const inner: Type[] = [...type.getAliasTypeArguments()]
    if (type.isIndexedAccessType()) inner.push(type.getObjectType())
    if (type.isConditionalType()) inner.push(type.getCheckType())
    if (type.isUnionType() || type.isIntersectionType()) inner.push(...type.getTypes())
    if (type.isTypeReference()) inner.push(...checker.getTypeArguments(type))
    for (const each of inner) {
      const found = find(each, depth + 1)
      if (found) return found
    }
    return undefined
  }
  return mapped.isMappedType() ? find(mapped.getTemplateType(), 0) : undefined
}

/**
 * The member that a mapped type has made this one from. The compiler keeps its declaration only where the keys are
 * mapped one to one, which Kysely's `Insertable` and its kin are not. A key may have changed its letter case.
 */
export function originalOf(property: TypeSymbol, holder: Type, compilation: Compilation): TypeSymbol {
  if (property.declarations.length > 0) return property
  for (const part of holder.isIntersectionType() ? holder.getTypes() : [holder]) {
    const source = sourceOf(part, compilation)
    const original = source?.getProperties().find(({ name }) => idOf(name) === idOf(property.name))
    if (source && original) return originalOf(original, source, compilation)
  }
  return property
}

/** The members of a mapped type's source that it has given other names, or left out while it renamed. */
export function renamedAway(holder: Type, compilation: Compilation): TypeSymbol[] {
  return (holder.isIntersectionType() ? holder.getTypes() : [holder]).flatMap((part) => {
    if (!part.isMappedType() || !part.getNameType()) return []
    const members = sourceOf(part, compilation)?.getProperties() ?? []
    const [before, after] = [members, part.getProperties()].map((all) => all.map(({ name }) => idOf(name))) as [
      string[],
      string[],
    ]
    return after.every((name) => before.includes(name)) ? [] : members.filter(({ name }) => !after.includes(idOf(name)))
  })
}
