import type { EntityMetadata, ObjectLiteral } from 'typeorm'
import { type Class, describeClass } from 'vernal'
import { takesUndefined } from '../mapping/described.js'
import { mappedFieldsOf } from './instances.js'

/** A sentence for each field that nothing gives a value: no column, no relation and no initial value. */
export function forgottenColumns(entities: readonly EntityMetadata[]): string[] {
  return entities.flatMap((entity) => {
    const { target, relationIds, afterLoadListeners } = entity
    if (typeof target !== 'function' || afterLoadListeners.length > 0 || target.length > 0) return []
    const mapped = mappedFieldsOf(entity)
    const sample: ObjectLiteral = entity.create(undefined, { fromDeserializer: true })
    return (describeClass(target as Class)?.members ?? [])
      .filter(
        ({ name, access }) =>
          access !== 'getter' && !mapped.includes(name) && !relationIds.some((each) => each.propertyName === name),
      )
      .filter(({ name, type }) => !takesUndefined(type) && Object.hasOwn(sample, name) && sample[name] === undefined)
      .map(({ name }) => `${entity.name}.${name} is not stored. Give it @Column(), or a "?" if that is meant.`)
  })
}
