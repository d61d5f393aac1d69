import { fileURLToPath } from 'node:url'
import type { LinkedRecord } from './linked-record.js'
import { type RecordedBeanType, TYPE_KEYS, TYPE_LIST_KEYS } from './record.js'
import { type ClassRecord, catchUp, takeUnexplored } from './recorded-classes.js'

const visited = new WeakSet<object>()
const uncompiled = new Set<string>()

/** The files that a record names a class in, which did not declare it when they were imported. */
export function modulesWithoutTypes(): string[] {
  return [...uncompiled]
}

/**
 * Imports the classes that the loaded ones name in their types, since `import type` loads nothing.
 * `isWaiting` tells of a file that is itself waiting for this, as the entry file is.
 */
export async function loadNamedClasses(isWaiting: (file: string) => boolean = () => false): Promise<void> {
  for (let batch = takeUnexplored(); batch.length > 0; batch = takeUnexplored()) {
    for (const entry of batch) for (const name of namesIn(entry)) await load(entry.record, name, isWaiting)
  }
}

async function load(record: LinkedRecord, index: number, isWaiting: (file: string) => boolean): Promise<void> {
  const { module, exported } = record.tables.names[index] ?? {}
  if (module === undefined || record.classes.has(index)) return
  const file = exported === undefined ? fileURLToPath(new URL(module, record.source.url)) : undefined
  if (file !== undefined && isWaiting(file)) return
  // An optional library may be absent. Whatever does need the class says so.
  const namespace = await record.source.modules[module]?.().catch(() => undefined)
  catchUp()
  const found = exported && (namespace?.[exported] ?? Object(namespace?.default)[exported])
  if (typeof found === 'function') record.classes.set(index, found)
  else if (namespace && file !== undefined && !record.classes.has(index)) uncompiled.add(file)
}

/** Without recursion, since a chain of types can be as long as an application has classes. */
function namesIn(entry: ClassRecord): Set<number> {
  const { record, parameters = [], methods = {}, fields = {} } = entry
  const names = new Set<number>()
  const queue: object[] = [entry, ...parameters, ...Object.values(methods), ...Object.values(fields)]
  for (const item of queue) {
    if (visited.has(item)) continue
    visited.add(item)
    const of = <T>(key: string): T[] => [Reflect.get(item, key) ?? []].flat()
    const beanTypes = ['wish', 'supplies', 'supertypes'].flatMap(of<RecordedBeanType>)
    for (const name of [...of<number>('class'), ...beanTypes.map((each) => each.name)]) names.add(name)
    const types = [...TYPE_KEYS, ...TYPE_LIST_KEYS].flatMap(of<number>)
    queue.push(...types.map((index) => record.tables.types[index] as object), ...of<object>('members'))
    queue.push(...of<object>('parameters'))
  }
  return names
}
