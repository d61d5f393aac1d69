import { STATUS_CODES } from 'node:http'
import type { RouteCatalog } from '@vernal/starter-web'
import type { ContentObject, ResponseObject } from 'openapi3-ts/oas31'
import { type ApiResponseOptions, notesOn } from '../decorators.js'
import type { SchemaWriter } from '../schemas/schema-writer.js'
import type { Input, Shape } from '../web-shapes.js'
import type { DocumentedRoute } from './documented-routes.js'
import { usualResponseTypeOf } from './media-types.js'

const WITHOUT_BODY: readonly number[] = [204, 205, 304]
const TYPES_BY_ANSWER = { stream: 'text/event-stream', view: 'text/html', body: undefined }

/** Its body is whatever the application's error handling makes it. */
const BAD_REQUEST: ResponseObject = {
  description: 'The request does not fit its types or constraints.',
  content: { '*/*': {} },
}

/** A path variable that is any string is always there. */
function mayBeRefused({ from, isRequired, shape, constraints }: Input): boolean {
  return (
    (isRequired && from !== 'path') || shape.kind !== 'string' || shape.limits !== undefined || constraints.length > 0
  )
}

/** The `@ApiResponse`s, and unless one of those is a success, what the handler's own declaration says. */
export function describeResponses(
  route: DocumentedRoute,
  catalog: RouteCatalog,
  writer: SchemaWriter,
): Record<string, ResponseObject> {
  const declared = notesOn(route.handler).flatMap(({ response }) => response ?? [])
  const responses: Record<string, ResponseObject> = {}
  for (const options of declared) {
    const { status = route.status, description = STATUS_CODES[status] ?? '' } = options
    responses[status] ??= { description, content: contentOf(status, shapeOf(options, status)) }
  }
  if (Object.keys(responses).every((status) => Number(status) >= 400)) {
    const { status } = route
    // The type of a `ResponseEntity` does not tell 200 from 201.
    const [key, description] = route.recorded?.choosesStatus ? ['2XX', 'Success'] : [status, STATUS_CODES[status] ?? '']
    responses[key] ??= { description, content: contentOf(status, ownShape()) }
  }
  if (route.recorded && route.inputs.some(mayBeRefused)) responses[400] ??= BAD_REQUEST
  return responses

  function ownShape(): Shape {
    const isDescribed = route.answersWith === 'body' || (route.answersWith === 'stream' && route.recorded !== undefined)
    return isDescribed && route.status < 400 ? route.body : { kind: 'any' }
  }

  /** A declared success without a type has the method's, if that is known. */
  function shapeOf({ type }: ApiResponseOptions, status: number): Shape | undefined {
    if (type) return '~standard' in type ? { kind: 'schema', schema: type } : catalog.describeBody(type)
    const isKnown = ownShape().kind !== 'any' || route.answersWith !== 'body' || route.produces.length > 0
    return status < 300 && isKnown ? ownShape() : undefined
  }

  function contentOf(status: number, shape: Shape | undefined): ContentObject | undefined {
    if (!shape || shape.kind === 'none' || WITHOUT_BODY.includes(status)) return undefined
    const isUnknown = shape.kind === 'any'
    const media = isUnknown ? {} : { schema: writer.ofShape(shape) }
    // An error is written by something other than the handler.
    const own = route.produces.length > 0 ? route.produces : [TYPES_BY_ANSWER[route.answersWith] ?? []].flat()
    const types = status < 400 && own.length > 0 ? own : [isUnknown ? '*/*' : usualResponseTypeOf(shape)]
    return Object.fromEntries(types.map((type) => [type, media]))
  }
}
