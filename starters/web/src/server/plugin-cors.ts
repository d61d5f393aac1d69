import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { isSameOrigin } from '../cors/cors.js'
import type { Policy } from '../cors/policy.js'
import type { Action } from '../http/action.js'
import { addVary } from '../http/sending.js'

export type PolicyLookUp = (request: FastifyRequest, reply: FastifyReply) => Policy | undefined

/**
 * Gives the CORS headers to what a plugin answers by itself, which a browser would otherwise hide from the script. The
 * result wraps each of our own actions, which judge their requests themselves.
 */
export function addCorsToPlugins(fastify: FastifyInstance, policyFor: PolicyLookUp): (action: Action) => Action {
  // Looked up first, since an error changes the request's path.
  const policies = new WeakMap<FastifyRequest, Policy | undefined>()
  fastify.addHook('onRequest', (request, reply, done) => {
    if (request.headers.origin !== undefined) policies.set(request, policyFor(request, reply))
    done()
  })
  fastify.addHook('onSend', (request, reply, _payload, done) => {
    const {
      method,
      headers: { origin = '' },
    } = request
    const policy = policies.get(request)
    if (!policy || reply.hasHeader('access-control-allow-origin')) return done()
    addVary(reply, 'Origin')
    if (!isSameOrigin(origin, request) && !policy.obstacleTo(origin, method)) policy.admit(origin, method, reply)
    done()
  })
  return (action) => (request, reply) => {
    policies.delete(request)
    return action(request, reply)
  }
}
