import type { RequestContext } from '@vernal/starter-web'
import {
  Component,
  Conditional,
  ConditionalOnMissingBean,
  type ConditionOutcome,
  StartupError,
  type Token,
  token,
} from 'vernal'
import type { DashboardPanel } from '../contract/panel.js'
import { accessibility, ConditionalOnAvailableEndpoint } from './exposure.js'
import { declarePanel } from './panels.js'

/** Options of `@Endpoint`. */
export interface EndpointOptions {
  /** Its page in the dashboard. `vernal dev` exposes an endpoint that has one, on loopback. */
  readonly panel?: DashboardPanel
}

/** What an operation is called with. */
export interface OperationRequest {
  /** The `{variables}` of its path. */
  readonly selectors: Readonly<Record<string, string>>
  readonly query: URLSearchParams
  /** The JSON that was posted, unchecked. */
  readonly body: unknown
  readonly context: RequestContext
}

/** Options of `@ReadOperation`, `@WriteOperation` and `@DeleteOperation`. */
export interface OperationOptions {
  /** The media type of what it returns. JSON by default. */
  readonly produces?: string
}

export interface Operation extends OperationOptions {
  readonly method: 'GET' | 'POST' | 'DELETE'
  /** Below the endpoint's own path. */
  readonly path: string
  readonly member: string
}

type OperationDecorator = (path?: string, options?: OperationOptions) => MethodDecorator

const ids = new WeakMap<object, string>()
const panels = new WeakMap<object, DashboardPanel>()
const tokens = new Map<string, Token<unknown>>()
const operations = new WeakMap<object, readonly Operation[]>()

/** Makes a class a bean, named `<id>Endpoint`, whose operations are served below `/actuator/<id>` once it is exposed. */
export function Endpoint(id: string, { panel }: EndpointOptions = {}): ClassDecorator {
  return (target) => {
    declareEndpoint(target, id)
    if (panel) {
      declarePanel(id, target.name, panel)
      panels.set(target, panel)
    }
    Conditional(function accessibleEndpoint({ environment }): ConditionOutcome {
      return accessibility(environment, id)
    })(target)
  }
}

/** One of ours: it exists only while it is exposed, and steps aside for the application's with the same id. */
export function BuiltInEndpoint(id: string): ClassDecorator {
  return (target) => {
    declareEndpoint(target, id)
    ConditionalOnMissingBean(tokenFor(id))(target)
    ConditionalOnAvailableEndpoint(id)(target)
  }
}

/** Answers GET, optionally at a further path such as `/{name}`. Returning nothing gives a 404. */
export const ReadOperation: OperationDecorator = operationFor('GET')
/** Answers POST, with a JSON body or none. Returning nothing gives a 204. */
export const WriteOperation: OperationDecorator = operationFor('POST')
/** Answers DELETE. Returning nothing gives a 204. */
export const DeleteOperation: OperationDecorator = operationFor('DELETE')

/** The id, panel and operations of an endpoint's class, inherited ones included. */
export function endpointOf(
  type: unknown,
): { id: string; panel: DashboardPanel | undefined; operations: Operation[] } | undefined {
  const lineage: object[] = []
  for (let link = type; typeof link === 'function'; link = Object.getPrototypeOf(link)) lineage.push(link)
  const id = lineage.map((link) => ids.get(link)).find(Boolean)
  const panel = lineage.map((link) => panels.get(link)).find(Boolean)
  const found: Operation[] = []
  for (const link of lineage)
    found.push(...(operations.get(link) ?? []).filter(({ member }) => !found.some((each) => each.member === member)))
  return id === undefined ? undefined : { id, panel, operations: found }
}

function declareEndpoint(target: Parameters<ClassDecorator>[0], id: string): void {
  if (typeof id !== 'string' || !/^[a-z][a-zA-Z0-9-]*$/.test(id)) {
    throw new StartupError({
      code: 'INVALID_DECLARATION',
      problem: `${JSON.stringify(id)} cannot be the id of ${target.name}.`,
      fix: "Start with a small letter and use letters, digits and dashes, as in @Endpoint('features').",
    })
  }
  ids.set(target, id)
  Component({ name: `${id}Endpoint`, provides: [tokenFor(id)] })(target)
}

/** Stepping aside for a name would also do so for a controller that happens to be called `HealthEndpoint`. */
function tokenFor(id: string): Token<unknown> {
  const known = tokens.get(id) ?? token(`@Endpoint('${id}')`)
  tokens.set(id, known)
  return known
}

function operationFor(method: Operation['method']): OperationDecorator {
  return (path = '', options = {}) =>
    ({ constructor: type }, member) => {
      if (!/^(\/([\w~-][\w.~-]*|\{\w+\}))*(\/\{\*\w+\})?$/.test(path)) {
        throw new StartupError({
          code: 'INVALID_DECLARATION',
          problem: `${JSON.stringify(path)} cannot be the path of ${type.name}.${String(member)}().`,
          fix: "Leave it out, or write plain segments and variables, as in '/flags/{name}' or '/{*rest}'.",
        })
      }
      operations.set(type, [...(operations.get(type) ?? []), { ...options, method, path, member: String(member) }])
    }
}
