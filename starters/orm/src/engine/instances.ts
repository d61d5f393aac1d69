import type { EntityMetadata, ObjectLiteral } from 'typeorm'
import type { RelationMetadata } from 'typeorm/metadata/RelationMetadata.js'

interface Accessors {
  getEntityValue(entity: ObjectLiteral, transform?: boolean): unknown
  setEntityValue(entity: ObjectLiteral, value: unknown): void
}

/** By field, the entities in which `undefined` means that it was cleared. */
const valued = new WeakMap<Accessors, WeakSet<object>>()

/** An entity's own fields that are stored. An embedded object counts as one. */
export function mappedFieldsOf({ columns, relations }: EntityMetadata): string[] {
  return [...new Set([...columns, ...relations].map(({ propertyPath }) => propertyPath.split('.')[0] as string))]
}

/**
 * Makes a loaded entity with its constructor, so that it has its unmapped fields, and then empties the mapped ones.
 * What is not loaded, such as `pets = []`, must not pass for what is stored.
 */
export function constructLoaded(metadata: EntityMetadata, loaded: WeakSet<object> | undefined): void {
  const Entity = metadata.target as new () => ObjectLiteral
  const { create, lazyRelations } = metadata
  const mapped = mappedFieldsOf(metadata)
  const sample = lazyRelations.length === 0 ? attempt(() => new Entity()) : undefined
  const filled = sample ? mapped.filter((name) => Object.hasOwn(sample, name) && sample[name] !== undefined) : []
  for (const embedded of metadata.allEmbeddeds) {
    const { create: createEmbedded, columns: own, embeddeds } = embedded
    const blanks = Object.fromEntries([...own, ...embeddeds].map(({ propertyName }) => [propertyName, undefined]))
    embedded.create = (options): ObjectLiteral => Object.assign(createEmbedded.call(embedded, options), blanks)
  }
  metadata.create = (runner, options): ObjectLiteral => {
    if (!options?.fromDeserializer || options.pojo) return create.call(metadata, runner, options)
    const entity: ObjectLiteral = sample ? new Entity() : create.call(metadata, runner, options)
    for (const name of filled) entity[name] = undefined
    loaded?.add(entity)
    return entity
  }
}

/** A constructor may need its arguments. */
function attempt<T>(work: () => T): T | undefined {
  try {
    return work()
  } catch {
    return undefined
  }
}

/**
 * For a field that has `undefined` in place of NULL. To TypeORM that means "not loaded", so clearing the field would
 * not be saved. For a column, `isKnown` tells whether an entity that has never had a value there has none.
 */
export function undefinedAsNull(field: Accessors, isKnown?: (entity: ObjectLiteral) => boolean): void {
  const remembersNull = isKnown !== undefined
  const { getEntityValue, setEntityValue } = field
  const hadValue = new WeakSet<object>()
  valued.set(field, hadValue)
  field.setEntityValue = (entity, value): void => {
    if (value !== undefined && (value !== null || remembersNull)) hadValue.add(entity)
    setEntityValue.call(field, entity, value ?? undefined)
  }
  field.getEntityValue = (entity, transform): unknown => {
    const value = getEntityValue.call(field, entity, transform)
    if (!entity) return value
    if (value !== undefined) hadValue.add(entity)
    return value === undefined && (hadValue.has(entity) || isKnown?.(entity)) ? null : value
  }
}

/** TypeORM's own setter would merge the value into the entity or the array that is there. `undefined` is "not loaded". */
export function setRelation(relation: RelationMetadata, entity: ObjectLiteral, value: unknown): void {
  const holder = relation.propertyPath
    .split('.')
    .slice(0, -1)
    .reduce((outer, name) => outer[name], entity)
  if (value === undefined) valued.get(relation)?.delete(entity)
  holder[relation.isLazy ? `__${relation.propertyName}__` : relation.propertyName] = value
}
