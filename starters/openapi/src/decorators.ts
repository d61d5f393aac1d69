import type { HandlerMethod } from '@vernal/starter-web'
import { type PropertyType, StartupError } from 'vernal'
import type { StandardSchema } from './web-shapes.js'

/** Options of `@Operation`. */
export interface OperationOptions {
  readonly summary?: string
  /** May be Markdown. */
  readonly description?: string
  /** The method's name by default. */
  readonly operationId?: string
  readonly deprecated?: boolean
}

/** Options of `@ApiResponse`. */
export interface ApiResponseOptions {
  /** By default that of `@ResponseStatus`, or 200. */
  readonly status?: number
  /** The status's usual name by default. */
  readonly description?: string
  /** The body: a class, `[Class]` for a list, `{ map: Class }`, or a Standard Schema. */
  readonly type?: PropertyType | StandardSchema
}

/** What one decorator has said about a controller or one of its methods. */
interface Note {
  readonly member: string | symbol | undefined
  readonly operation?: OperationOptions
  readonly response?: ApiResponseOptions
  readonly tag?: { readonly name: string; readonly description: string | undefined }
  readonly isHidden?: true
}

const notesByPrototype = new WeakMap<object, readonly Note[]>()

function noting(note: Omit<Note, 'member'>): ClassDecorator & MethodDecorator {
  return (target: object, member?: string | symbol) => {
    const prototype: object = typeof target === 'function' ? target.prototype : target
    // Decorators are applied from the bottom up.
    notesByPrototype.set(prototype, [{ ...note, member }, ...(notesByPrototype.get(prototype) ?? [])])
  }
}

/** The notes on a handler's method, then those on its class. A subclass's come before its base class's. */
export function notesOn({ beanType, methodName }: HandlerMethod): Note[] {
  const notes: Note[] = []
  for (let prototype = beanType?.prototype; prototype; prototype = Object.getPrototypeOf(prototype))
    notes.push(...(notesByPrototype.get(prototype) ?? []))
  return [methodName, undefined].flatMap((wanted) => notes.filter(({ member }) => member === wanted))
}

/** Describes a handler. It also brings in one that answers with a view, which is otherwise left out. */
export function Operation(options: OperationOptions = {}): MethodDecorator {
  return noting({ operation: options })
}

/** One response of a handler, or of all in a controller. Repeat it for further statuses. */
export function ApiResponse(options: ApiResponseOptions): ClassDecorator & MethodDecorator {
  const { status = 200 } = options
  if (!Number.isInteger(status) || status < 100 || status > 599) {
    throw new StartupError({
      code: 'INVALID_DECLARATION',
      problem: `@ApiResponse was given the status ${JSON.stringify(status)}.`,
      fix: 'Use a number from 100 to 599.',
    })
  }
  return noting({ response: options })
}

/** Groups a handler, or all in a controller, under a name. It may be repeated. The default is the controller's name. */
export function Tag(name: string, description?: string): ClassDecorator & MethodDecorator {
  return noting({ tag: { name, description } })
}

/** Leaves a handler, or a whole controller, out of the document. It is still served. */
export function Hidden(): ClassDecorator & MethodDecorator {
  return noting({ isHidden: true })
}
