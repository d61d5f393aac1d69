import { type HandlerFunction, HandlerMethod, type Mapping, ResponseStatusException } from '@vernal/starter-web'
import { cameByManagementPort, MANAGEMENT_MARK } from '../port/management-port.js'

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const

const refusals = new WeakSet<HandlerMethod>()

/** Whether a handler is there only to refuse, and is not worth listing. */
export function isRefusal(handler: HandlerMethod): boolean {
  return refusals.has(handler)
}

/**
 * Makes the mappings take only what came by the management port, so the application may use the same paths on its own.
 * The other methods are mapped too: left to the router, they would give a 405 on the main port, and not a 404.
 */
export function confinedToManagementPort(
  operations: readonly (Mapping & { path: string; method: string })[],
): Mapping[] {
  const shapeOf = (path: string): string => path.replace(/\w+\}/g, '}')
  const paths = new Map(operations.map(({ path }) => [shapeOf(path), path]))
  const others = [...paths].flatMap(([shape, path]): Mapping[] => {
    const taken: string[] = operations.filter((each) => shapeOf(each.path) === shape).map(({ method }) => method)
    const allow = [...new Set(taken), ...(taken.includes('GET') ? ['HEAD'] : []), 'OPTIONS'].join(', ')
    const refuse: HandlerFunction = (request, reply) => {
      if (!cameByManagementPort(request)) throw new ResponseStatusException(404)
      if (request.method === 'OPTIONS') return void reply.header('allow', allow)
      throw new ResponseStatusException(405, `${request.method} is not supported here; use ${allow}.`, {
        headers: { allow },
      })
    }
    const handler = HandlerMethod.of(`the actuator's other methods of ${path}`, refuse)
    refusals.add(handler)
    return [
      { path, handler, method: METHODS.filter((method) => !taken.includes(method)), headers: MANAGEMENT_MARK },
      { path, handler, method: 'OPTIONS' },
    ]
  })
  return [...operations.map((mapping) => ({ ...mapping, headers: MANAGEMENT_MARK })), ...others]
}
