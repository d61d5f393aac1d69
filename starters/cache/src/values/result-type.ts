import { createHash } from 'node:crypto'
import type { Class, TypeDescription } from 'vernal'

/** What the recorded type of a method's result tells a store that other releases of the application write to. */
export interface ResultType {
  /** Changes when a member is added, renamed, or given another type. */
  readonly shape: string
  readonly classes: readonly Class[]
}

export function resultTypeOf(returned: TypeDescription | undefined): ResultType | undefined {
  if (returned?.kind !== 'promise') return undefined
  const seen = new Map<TypeDescription, number>()
  const classes: Class[] = []

  function outline(type: TypeDescription | undefined): unknown {
    if (!type) return null
    switch (type.kind) {
      case 'nullable':
        return outline(type.type)
      case 'enum':
        return type.values.map(({ value }) => value)
      case 'integer':
        return 'number'
      case 'object':
      case 'union':
      case 'tuple':
      case 'list':
      case 'map':
        if (seen.has(type)) return seen.get(type)
        seen.set(type, seen.size)
        break
      default:
        return type.kind
    }
    if (type.kind === 'union') return { union: type.options.map(outline) }
    if (type.kind === 'tuple') return { tuple: [...type.elements, type.rest].map(outline) }
    if (type.kind === 'list') return { [type.isSet ? 'set' : 'list']: outline(type.element) }
    if (type.kind === 'map') return { [type.isMap ? 'map' : 'record']: [type.key, type.element].map(outline) }
    if (type.class) classes.push(type.class)
    return [type.class?.name, outline(type.rest), ...type.members.map(({ name, type: own }) => [name, outline(own)])]
  }

  const text = JSON.stringify(outline(returned.element))
  return { shape: createHash('sha256').update(text).digest('base64url').slice(0, 12), classes }
}
