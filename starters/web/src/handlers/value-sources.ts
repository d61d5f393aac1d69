import type { FastifyReply, FastifyRequest } from 'fastify'
import { isBlank } from '../binding/assign.js'
import { unresolvable } from '../binding/bind-target.js'
import type { NamedSource } from '../binding/decorators.js'
import { exchangeOf } from '../http/exchange.js'
import { listParameterOf, parameterOf, parametersOf } from '../http/request-parameters.js'
import { andThen } from '../metadata/awaitable.js'
import type { PathVariables } from '../paths/path-pattern.js'
import type { Site } from './argument.js'

type Read<T> = (request: FastifyRequest, reply: FastifyReply) => T

interface SourceKind {
  readonly noun: string
  readonly decorator: string
  one(name: string): Read<unknown>
  all?: Read<object>
}

export const SOURCES: Readonly<Record<NamedSource, SourceKind>> = {
  path: {
    noun: 'path variable',
    decorator: 'PathVariable',
    one: (name) => (request) => (request.params as PathVariables)[name],
    all: (request) => request.params as object,
  },
  query: {
    noun: 'parameter',
    decorator: 'RequestParam',
    one: (name) => (request) => parameterOf(request, name),
    all: (request) => parametersOf(request, () => true),
  },
  header: {
    noun: 'header',
    decorator: 'RequestHeader',
    one(name): Read<unknown> {
      const key = name.toLowerCase()
      return (request) => request.headers[key]
    },
    all: (request) => request.headers,
  },
  cookie: {
    noun: 'cookie',
    decorator: 'CookieValue',
    one: (name) => (request, reply) => exchangeOf(request, reply).cookies[name],
    all: (request, reply) => exchangeOf(request, reply).cookies,
  },
  attribute: {
    noun: 'request attribute',
    decorator: 'RequestAttribute',
    one: (name) => (request, reply) =>
      exchangeOf(request, reply).attributes.get(name) ?? Reflect.get(request, name) ?? undefined,
  },
  session: {
    noun: 'session attribute',
    decorator: 'SessionAttribute',
    one: (name) => (request, reply) =>
      andThen(exchangeOf(request, reply).openSession(), (session) => session.get(name)),
  },
}

/** Reads a value as its type is sent. A box that was not ticked sends only its marker. */
export function sourceFor(from: NamedSource, name: string, kind: 'list' | 'boolean' | 'other'): Read<unknown> {
  if (from !== 'query' || kind === 'other') return SOURCES[from].one(name)
  if (kind === 'list') return (request) => listParameterOf(request, name)
  const marker = `_${name}`
  return (request) => parameterOf(request, name) ?? (parameterOf(request, marker) === undefined ? undefined : 'false')
}

/** Whether a value was left empty, however often. White space is a value of text alone. */
export function isLeftEmpty(given: unknown, isString: boolean): boolean {
  if (Array.isArray(given)) return given.length > 0 && given.every((each) => isLeftEmpty(each, isString))
  return isString ? given === '' : isBlank(given)
}

export function requirePathVariable(site: Site, from: NamedSource, name: string): void {
  const { label, handler } = site
  if (from === 'path' && site.pathVariables && !site.pathVariables.includes(name)) {
    const has =
      site.pathVariables.length > 0
        ? `has only ${site.pathVariables.map((each) => `{${each}}`).join(', ')}`
        : 'has no variables'
    throw unresolvable(
      `The ${label} asks for {${name}}, but the path ${has}.`,
      handler.place,
      'Use the same name in both.',
    )
  }
}
