import type { FastifyReply, FastifyRequest } from 'fastify'
import { unresolvable } from '../binding/bind-target.js'
import type { NamedSource } from '../binding/decorators.js'
import { exchangeOf } from '../http/exchange.js'
import { parameterOf, parametersOf } from '../http/request-parameters.js'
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
    all: parametersOf,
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

export function requirePathVariable(site: Site, from: NamedSource, name: string): void {
  const { label, handler } = site
  if (from === 'path' && site.pathVariables && !site.pathVariables.includes(name)) {
    const has =
      site.pathVariables.length > 0
        ? `has only ${site.pathVariables.map((each) => `{${each}}`).join(', ')}`
        : 'has no variables'
    throw unresolvable(
      `The ${label} asks for {${name}}, but the path ${has}.`,
      handler.bean?.place,
      'Use the same name in both.',
    )
  }
}
