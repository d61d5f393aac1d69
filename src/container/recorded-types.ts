import type { Class } from '../types/description.js'
import type { LinkedRecord } from '../types/linked-record.js'
import type { RecordedBeanType, RecordedMethod, RecordedName, RecordedSlot } from '../types/record.js'
import { recordsOf } from '../types/recorded-classes.js'
import { type BeanType, GenericType, Token } from './bean-type.js'

/** An interface or an alias. Every package's record leads to the same token for it. */
export class NamedType extends Token {}

const namedTypes = new Map<string, NamedType>()

export function beanTypeOf(record: LinkedRecord, { name, typeArguments, label }: RecordedBeanType): BeanType {
  const { id, name: text } = record.tables.names[name] as RecordedName
  const raw = record.classAt(name) ?? namedTypes.get(id) ?? new NamedType(text)
  if (raw instanceof NamedType) namedTypes.set(id, raw)
  return typeArguments ? new GenericType(label ?? text, raw, typeArguments) : raw
}

/** All that a class extends or implements, as far as it was recorded. */
export function recordedSupertypes(type: Class): BeanType[] {
  return recordsOf(type).flatMap(({ record, supertypes = [] }) => supertypes.map((each) => beanTypeOf(record, each)))
}

export type WithRecord<T> = T & { readonly record: LinkedRecord }

/** A subclass's record has the type arguments that it gives to its base, so the nearest counts. */
function recordedMember<Kind extends 'methods' | 'fields'>(
  type: Class,
  kind: Kind,
  target: object,
  name: string | symbol,
): unknown {
  const key = typeof target === 'function' ? `static ${String(name)}` : String(name)
  const found = recordsOf(type).find((each) => Object.hasOwn(each[kind] ?? {}, key))
  return found && { ...found[kind]?.[key], record: found.record }
}

export function recordedMethod(
  type: Class,
  target: object,
  name: string | symbol,
): WithRecord<RecordedMethod> | undefined {
  return recordedMember(type, 'methods', target, name) as WithRecord<RecordedMethod> | undefined
}

export function recordedField(
  type: Class,
  target: object,
  name: string | symbol,
): WithRecord<RecordedSlot> | undefined {
  return recordedMember(type, 'fields', target, name) as WithRecord<RecordedSlot> | undefined
}

export function recordedParameters(
  holder: WithRecord<{ parameters?: readonly RecordedSlot[] | undefined }> | undefined,
): WithRecord<RecordedSlot>[] | undefined {
  return holder?.parameters?.map((slot) => ({ ...slot, record: holder.record }))
}
