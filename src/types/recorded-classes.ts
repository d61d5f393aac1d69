import { fileURLToPath } from 'node:url'
import { displayPath } from '../diagnostics/source-place.js'
import { failure } from '../diagnostics/startup-error.js'
import type { Class } from './description.js'
import { LinkedRecord } from './linked-record.js'
import { RECORD_FORMAT, RECORDS_KEY, type RecordedClass, type TypeRecord } from './record.js'

/** What the compiler said about one class. */
export interface ClassRecord extends RecordedClass {
  readonly record: LinkedRecord
}

const records = new Map<TypeRecord, LinkedRecord>()
const byClass = new WeakMap<Class, ClassRecord>()
/** Those whose types may name classes that nothing has loaded yet. */
const unexplored: [Class, ClassRecord][] = []

/** Takes in the records and classes that have been loaded since the last look. */
export function catchUp(): void {
  for (const source of (Reflect.get(globalThis, Symbol.for(RECORDS_KEY)) ?? []) as TypeRecord[]) {
    if (source.declared.length === 0) continue
    if (source.format > RECORD_FORMAT) {
      const place = displayPath(fileURLToPath(source.url))
      const problem = `The types in ${place} were recorded by a later Vernal, in format ${source.format}.`
      throw failure('TYPES_NOT_RECORDED', {
        problem,
        place,
        fix: 'Upgrade Vernal, or build that package with this one.',
      })
    }
    const record = records.get(source) ?? new LinkedRecord(source)
    records.set(source, record)
    for (const [type, index] of source.declared.splice(0)) {
      const entry = { ...(record.tables.classes[index] as RecordedClass), record }
      record.classes.set(index, type)
      byClass.set(type, entry)
      unexplored.push([type, entry])
    }
  }
}

export function takeUnexplored(): [Class, ClassRecord][] {
  catchUp()
  return unexplored.splice(0)
}

/** A class's own record. */
export function recordOf(type: Class): ClassRecord | undefined {
  if (!byClass.has(type)) catchUp()
  return byClass.get(type)
}

/** The records of a class and of those that it extends, nearest first. A decorator may have put a subclass in its place. */
export function recordsOf(type: Class): ClassRecord[] {
  const found: ClassRecord[] = []
  for (let link = type; typeof link === 'function'; link = Object.getPrototypeOf(link)) {
    const record = recordOf(link)
    if (record) found.push(record)
  }
  return found
}
