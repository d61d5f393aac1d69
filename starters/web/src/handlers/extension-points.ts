import type { FastifyReply, FastifyRequest } from 'fastify'
import { ExtensionPoint } from 'vernal'
import type { HandlerMethod, MethodParameter } from '../metadata/handler-method.js'
import type { InputDescription } from '../metadata/shapes.js'

/** Supplies the parameters that it supports, where no decorator says what they are. */
export abstract class HandlerMethodArgumentResolver extends ExtensionPoint {
  /** Asked at start-up. */
  abstract supportsParameter(parameter: MethodParameter): boolean
  /** May be async. */
  abstract resolveArgument(parameter: MethodParameter, request: FastifyRequest, reply: FastifyReply): unknown
  /** What a client sends for the parameter, for the OpenAPI document. */
  describeInputs?(parameter: MethodParameter): InputDescription[]
}

/** Answers with the return values that it supports, ahead of the built-in handling. */
export abstract class HandlerMethodReturnValueHandler extends ExtensionPoint {
  /** Asked at start-up. Handlers that it declines pay nothing for it. */
  supportsHandler(_handler: HandlerMethod): boolean {
    return true
  }

  /** Asked with each value, after a promise has been awaited. */
  abstract supportsReturnValue(value: unknown): boolean
  /** Sends the response, or returns another value to be handled in the usual way. May be async. */
  abstract handleReturnValue(value: unknown, request: FastifyRequest, reply: FastifyReply): unknown
}
