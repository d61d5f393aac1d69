import { isDeepStrictEqual } from 'node:util'
import type { RouteCatalog } from '@vernal/starter-web'
import type { InfoObject } from 'openapi3-ts/oas31'
import type { Logger } from 'vernal'
import { notesOn } from '../decorators.js'
import type { OpenApiDocument } from '../openapi-customizer.js'
import type { OpenApiSecurity } from '../openapi-security.js'
import { Components } from '../schemas/components.js'
import { SchemaWriter } from '../schemas/schema-writer.js'
import type { DocumentedRoute } from './documented-routes.js'
import { type GeneratedOperation, mergeOperations } from './merge-operations.js'
import { PathTemplates } from './path-templates.js'
import { describeRequest } from './requests.js'
import { describeResponses } from './responses.js'
import { secured } from './security.js'

export interface DocumentContext {
  readonly info: InfoObject
  readonly catalog: RouteCatalog
  readonly security: OpenApiSecurity | undefined
  readonly logger: Logger
}

export function buildDocument(routes: readonly DocumentedRoute[], context: DocumentContext): OpenApiDocument {
  const components = new Components()
  const templates = new PathTemplates()
  const paths: Record<string, Record<string, GeneratedOperation>> = {}
  const warnings = new Set<string>()
  const notes = routes.flatMap(({ handler }) => notesOn(handler))
  const chosenIds = new Set(notes.flatMap(({ operation }) => operation?.operationId ?? []))
  let handler = ''
  const warn = (reason: string): unknown => warnings.add(`A schema of ${handler} is described as any value: ${reason}`)
  const [inputs, outputs] = [new SchemaWriter(components, 'input', warn), new SchemaWriter(components, 'output', warn)]
  for (const route of routes) {
    handler = route.handler.description
    const template = templates.of(route.path)
    for (const method of route.methods.filter((each) => !isShadowed(route, each, routes))) {
      const described = {
        ...headingOf(route, chosenIds),
        ...describeRequest(route, method, template, inputs),
        responses: describeResponses(route, context.catalog, outputs),
      }
      const operation = context.security ? secured(described, route, method, context.security) : described
      const item = paths[template.text] ?? {}
      const earlier = item[method.toLowerCase()]
      paths[template.text] = {
        ...item,
        [method.toLowerCase()]: earlier ? mergeOperations(earlier, operation) : operation,
      }
    }
  }
  for (const warning of warnings) context.logger.warn('%s', warning)
  numberRepeatedIds(Object.values(paths).flatMap(Object.values))

  const { user, schemas } = components.finish(paths)
  return {
    openapi: '3.1.0',
    info: context.info,
    tags: [...new Map(notes.flatMap(({ tag }) => (tag?.description ? [[tag.name, { ...tag }]] : []))).values()],
    paths: user,
    components: { schemas, ...(context.security && { securitySchemes: { ...context.security.schemes() } }) },
  }
}

/** A mapping that names no method gives way to one that names it and is otherwise the same. */
function isShadowed(route: DocumentedRoute, method: string, all: readonly DocumentedRoute[]): boolean {
  const conditionsOf = ({ pattern, consumes, produces, params, headers }: DocumentedRoute): unknown => [
    pattern,
    [consumes, produces, params, headers],
  ]
  return all.some(
    (other) =>
      other.methods.length < route.methods.length &&
      other.methods.includes(method) &&
      isDeepStrictEqual(conditionsOf(other), conditionsOf(route)),
  )
}

type Heading = Pick<GeneratedOperation, 'tags' | 'summary' | 'description' | 'operationId' | 'deprecated'>

function headingOf({ handler, recorded }: DocumentedRoute, chosenIds: ReadonlySet<string | undefined>): Heading {
  const notes = notesOn(handler)
  const [firstParagraph, ...rest] = recorded?.doc?.split(/\n\s*\n/) ?? []
  const {
    summary = firstParagraph?.replace(/\s+/g, ' '),
    description = rest.join('\n\n') || undefined,
    operationId,
    deprecated = recorded?.isDeprecated || undefined,
  } = notes.find((note) => note.operation)?.operation ?? {}
  const tags = [...new Set(notes.flatMap(({ tag }) => tag?.name ?? []))]
  const controller = handler.beanType?.name.replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '-')
  return {
    tags: tags.length === 0 && controller ? [controller.toLowerCase()] : tags,
    summary,
    description,
    operationId: operationId ?? (chosenIds.has(handler.methodName) ? `${handler.methodName}_1` : handler.methodName),
    deprecated,
  }
}

/** An id must be unique, so the second `list` becomes `list_1`. */
function numberRepeatedIds(operations: readonly GeneratedOperation[]): void {
  const taken = new Set(operations.map(({ operationId }) => operationId))
  const seen = new Set<string>()
  for (const operation of operations) {
    const id = operation.operationId
    if (id === undefined) continue
    for (let count = 1; seen.has(id) && taken.has(operation.operationId); count++)
      operation.operationId = `${id}_${count}`
    seen.add(id)
    taken.add(operation.operationId)
  }
}
