import { fileURLToPath } from 'node:url'
import type { Class } from './description.js'
import type { LinkedRecord } from './linked-record.js'
import { type RecordedBeanType, TYPE_KEYS, TYPE_LIST_KEYS } from './record.js'
import { catchUp, takeUnexplored } from './recorded-classes.js'

const [visitedInputs, visitedOthers] = [new WeakSet<object>(), new WeakSet<object>()]
const uncompiled = new Set<string>()

/** What the layers above know about classes and files. */
export interface Uses {
  bindsFields(type: Class): boolean
  makesBeans(type: Class): boolean
  /** Whether a file is itself waiting for the import, as the entry file is. */
  isWaiting(file: string): boolean
}

/** The files that a record names a class in, which did not declare it when they were imported. */
export function modulesWithoutTypes(): string[] {
  return [...uncompiled]
}

/**
 * Imports the classes that the loaded ones name in their types, since `import type` loads nothing. A module of the
 * package's own may be a script, so it is imported only for a class that is a bean or that is bound.
 */
export async function loadNamedClasses({ bindsFields, makesBeans, isWaiting }: Uses): Promise<void> {
  for (let batch = takeUnexplored(); batch.length > 0; batch = takeUnexplored()) {
    for (const [type, entry] of batch) {
      const { record, parameters = [], methods = {}, fields = {}, supertypes } = entry
      const decorated = Object.values(methods)
      const own = bindsFields(type) ? entry : { supertypes }
      const inputs = [
        own,
        ...parameters,
        ...Object.values(fields),
        ...decorated.map((method) => ({
          parameters: method.parameters,
          supplies: makesBeans(type) ? method.supplies : [],
        })),
      ]
      for (const name of namesIn(record, inputs, visitedInputs)) await load(record, name, isWaiting)
      for (const name of namesIn(record, [entry, ...decorated], visitedOthers))
        if (record.tables.names[name]?.exported) await load(record, name, isWaiting)
    }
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
function namesIn(record: LinkedRecord, roots: readonly object[], visited: WeakSet<object>): Set<number> {
  const names = new Set<number>()
  const queue = [...roots]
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
