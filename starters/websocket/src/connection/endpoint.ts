import type { JsonBinder, RequestContext } from '@vernal/starter-web'
import { type BeanMethod, type Class, type Logger, StartupError, type TypeDescription } from 'vernal'
import { WebSocketSession } from '../api/websocket-session.js'

export type HandlerKind = 'OnOpen' | 'OnMessage' | 'OnClose'

export interface MessageHandler {
  readonly method: BeanMethod
  read(data: Buffer, context: RequestContext): unknown
}

/** The handlers of one controller. */
export interface Endpoint {
  open?: BeanMethod
  /** For text messages, JSON included. */
  text?: MessageHandler
  binary?: MessageHandler
  close?: BeanMethod
}

interface Parameter {
  /** Nothing, where neither the record nor the metadata names a class. */
  readonly class: unknown
  readonly recorded: TypeDescription | undefined
}

export function invalidHandler({ label, place }: BeanMethod, problem: string, fix: string): StartupError {
  return new StartupError({ code: 'INVALID_DECLARATION', problem: `${label}() ${problem}.`, place, fix })
}

export function endpointOf(
  handlers: readonly (readonly [HandlerKind, BeanMethod])[],
  binder: JsonBinder,
  logger: Logger,
): Endpoint {
  const endpoint: Endpoint = {}
  const taken = new Map<string, BeanMethod>()
  function claim(what: string, method: BeanMethod, fix: string): BeanMethod {
    const other = taken.get(what)
    if (other) throw invalidHandler(method, `and ${other.label}() both handle ${what}`, fix)
    taken.set(what, method)
    return method
  }
  for (const [kind, method] of handlers) {
    const message = checkedParameters(kind, method)[1]
    if (kind === 'OnOpen') endpoint.open = claim('the opening', method, 'Keep one @OnOpen() method.')
    else if (kind === 'OnClose') endpoint.close = claim('the closing', method, 'Keep one @OnClose() method.')
    else if (isBytes(message))
      endpoint.binary = { method: claim('binary messages', method, 'Keep one of them.'), read: (data): Buffer => data }
    else {
      claim('text messages', method, 'Keep one, and give its message a union of the types.')
      endpoint.text = { method, read: textReader(method, message, binder, logger) }
    }
  }
  return endpoint
}

function parametersOf({ class: type, name, description }: BeanMethod): Parameter[] {
  const designed: Class[] = Reflect.getMetadata('design:paramtypes', type.prototype as object, name) ?? []
  return Array.from({ length: description?.parameters.length ?? designed.length }, (_, index) => {
    const declared = description?.parameters[index]?.type
    const recorded = declared?.kind === 'nullable' ? declared.type : declared
    const design = designed[index] === Object || designed[index] === Function ? undefined : designed[index]
    return { recorded, class: (recorded?.kind === 'object' && recorded.class) || design }
  })
}

function checkedParameters(kind: HandlerKind, method: BeanMethod): Parameter[] {
  const parameters = parametersOf(method)
  const [first, second] = parameters
  const [least, most, rest] = (
    {
      OnOpen: [0, 1, ''],
      OnMessage: [2, 2, ', message: YourType'],
      OnClose: [0, 2, ', status: CloseStatus'],
    } as const
  )[kind]
  const fitsSecond = kind !== 'OnClose' || second?.class === undefined
  if (parameters.length >= least && parameters.length <= most && (!first || mayBeSession(first)) && fitsSecond)
    return parameters
  throw invalidHandler(
    method,
    `has parameters that @${kind}() does not pass`,
    `Declare it as ${method.name}(session: WebSocketSession${rest}).`,
  )
}

function mayBeSession({ class: type, recorded }: Parameter): boolean {
  if (type !== undefined) return type === WebSocketSession
  return !recorded || recorded.kind === 'any' || /\bWebSocketSession\b/.test(recorded.name ?? '')
}

function isBytes(message: Parameter | undefined): boolean {
  return message?.class === Buffer || message?.class === Uint8Array
}

function textReader(
  method: BeanMethod,
  message: Parameter | undefined,
  binder: JsonBinder,
  logger: Logger,
): MessageHandler['read'] {
  const bind = binder.forParameter(method.beanName, method.name, 1)
  if (!message?.recorded && !message?.class)
    logger.warn(
      'The messages of %s() are not checked, since its types are not recorded. Declare a class.',
      method.label,
    )
  const isText = message?.recorded ? message.recorded.kind === 'string' : message?.class === String
  // Text goes through the binder too, for the limits on its type.
  return (data, context) => bind(isText ? JSON.stringify(data.toString()) : data.toString(), context)
}
