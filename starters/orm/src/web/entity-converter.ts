import { LookupConverter, type TypeDescriptor } from '@vernal/starter-web'
import { getMetadataArgsStorage } from 'typeorm'
import { type Class, readIsoDate } from 'vernal'
import { type EntityColumn, mappingOf } from '../engine/model.js'
import type { Kind } from '../mapping/column-types.js'
import { isOrExtends } from '../mapping/described.js'
import { isEntity } from '../mapping/relations.js'
import type { EntityStore } from '../repositories/entity-store.js'

const whole = (text: string): bigint | undefined =>
  /^-?\d{1,19}$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? BigInt(text) : undefined

/** Text that is no id of a kind gives nothing. */
const IDS: Partial<Record<Kind, (text: string) => unknown>> = {
  string: (text) => (text.includes('\0') ? undefined : text),
  number: whole,
  bigint: whole,
  date: readIsoDate,
}

/** Finds the entity whose id a path variable, a parameter or a form's field has. */
export class EntityConverter extends LookupConverter {
  readonly #storeOf: (entity: Class) => EntityStore

  constructor(storeOf: (entity: Class) => EntityStore) {
    super()
    this.#storeOf = storeOf
  }

  matches({ type }: TypeDescriptor): boolean {
    return isEntity(type)
  }

  print(value: object): string {
    const id: unknown = this.#storeOf(value.constructor).entity.primaryColumns[0]?.getEntityValue(value)
    return id instanceof Date ? id.toISOString() : String(id ?? '')
  }

  override isGenerated(type: Class, field: string): boolean {
    const { columns, generations } = getMetadataArgsStorage()
    const filled = [...generations, ...columns.filter(({ mode }) => /^(version|createDate|updateDate)$/.test(mode))]
    return filled.some(({ target, propertyName }) => propertyName === field && isOrExtends(type, target as Class))
  }

  async convert(text: string, { type }: TypeDescriptor): Promise<object | null> {
    const store = this.#storeOf(type)
    const [column, ...more] = store.entity.primaryColumns as [EntityColumn]
    const read = more.length === 0 ? IDS[mappingOf(column).kind] : undefined
    if (!read) throw new TypeError(`The id of ${type.name} cannot be read from one text. Define a Converter for it.`)
    const id = read(text)
    return id === undefined ? null : store.findById(id)
  }
}
