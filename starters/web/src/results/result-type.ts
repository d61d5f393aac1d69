import { Readable } from 'node:stream'
import type { Class, TypeDescription } from 'vernal'
import { ResponseEntity } from '../http/response-entity.js'
import { ServerSentEvent } from '../http/server-sent-event.js'
import { isA } from '../metadata/bean-types.js'
import { ModelAndView } from '../views/model-and-view.js'
import { View } from '../views/view.js'

/** What a handler's declared return type says about its response. */
export interface ResultType {
  /** The data that it may send. */
  readonly data: TypeDescription | undefined
  /** The items of its async iterable. */
  readonly items: TypeDescription | undefined
  readonly hasBytes: boolean
  /** Whether it may choose its own status. */
  readonly hasEntity: boolean
  /** Whether it may answer in a way that no type describes, as with a view or by itself. */
  readonly hasOther: boolean
}

const BYTES: readonly Class[] = [Uint8Array, ArrayBuffer, Readable]
/** By name, because touching the global `Response` loads Node's whole fetch implementation. */
const BYTE_NAMES =
  /^(Blob|File|ReadableStream|Readable|ReadStream|Stream|Duplex|Transform|PassThrough|Buffer|Uint8Array)(<|$)/
const OTHER_NAMES = /^(Response|FastifyReply|Error)(<|$)/

/** Looks through promises, `ResponseEntity` and event streams. */
export function resultTypeOf(returned: TypeDescription): ResultType {
  const result = { hasBytes: false, hasEntity: false, hasOther: false }
  const [data, items] = [new Set<TypeDescription>(), new Set<TypeDescription>()]

  function visit(type: TypeDescription, found: Set<TypeDescription>): void {
    if (type.kind === 'never') return
    if (type.kind === 'nullable') return visit(type.type, found)
    if (type.kind === 'promise' || type.kind === 'stream')
      return visit(type.element, type.kind === 'stream' ? items : found)
    // A union of data alone keeps its name.
    if (type.kind === 'union' && !type.options.every(isData))
      return void type.options.map((option) => visit(option, found))
    if (type.kind !== 'object' || isData(type)) return void found.add(type)
    if (isEnvelope(type)) {
      result.hasEntity ||= found === data
      const payload = type.members.find(({ name }) => name === (isA(type.class, ResponseEntity) ? 'payload' : 'data'))
      visit(payload?.type ?? { kind: 'any' }, found)
    } else if (isBytes(type)) result.hasBytes = true
    else result.hasOther = true
  }

  visit(returned, data)
  return { ...result, data: unionOf([...data]), items: unionOf([...items]) }
}

type ObjectType = TypeDescription & { kind: 'object' }

function isEnvelope(type: ObjectType): boolean {
  return isA(type.class, ResponseEntity) || isA(type.class, ServerSentEvent)
}

function isBytes(type: ObjectType): boolean {
  return (type.isOpaque === true && BYTE_NAMES.test(type.name ?? '')) || BYTES.some((base) => isA(type.class, base))
}

/** Node's types declare its methods as properties, so it is not opaque. An application may have a `Response` too. */
function isFetchResponse({ members }: ObjectType): boolean {
  return ['bodyUsed', 'redirected', 'statusText'].every((wanted) => members.some(({ name }) => name === wanted))
}

function isData(type: TypeDescription): boolean {
  if (type.kind !== 'object') return type.kind !== 'promise' && type.kind !== 'stream'
  const isOther =
    (type.isOpaque && OTHER_NAMES.test(type.name ?? '')) ||
    isFetchResponse(type) ||
    isA(type.class, ModelAndView) ||
    isA(type.class, View)
  return !isOther && !isEnvelope(type) && !isBytes(type)
}

function unionOf(types: readonly TypeDescription[]): TypeDescription | undefined {
  if (types.length < 2) return types[0]
  const options = new Set(types.flatMap((type) => (type.kind === 'union' ? type.options : type)))
  return types.find(({ kind }) => kind === 'any') ?? { kind: 'union', options: [...options] }
}
