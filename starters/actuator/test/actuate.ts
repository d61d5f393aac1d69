import { Filter, RequestContext } from '@vernal/starter-web'
import { Component } from 'vernal'
import { serve } from '../../web/test/serve.js'

/** Serves an application with the actuator. Each of `settings` becomes a flag; `@` stands for `management.`. */
export function actuate(settings = {}, components = [], options = {}) {
  const args = Object.entries(settings).map(([key, value]) => `--${key.replace(/^@/, 'management.')}=${value}`)
  return serve(components, { args, ...options, packages: ['@vernal/starter-actuator', ...(options.packages ?? [])] })
}

export const INCLUDE = '@endpoints.web.exposure.include'
export const EXCLUDE = '@endpoints.web.exposure.exclude'

/** Stands in for the security starter: `x-user: ann:ADMIN` is ann with that role. */
@Component()
export class HeaderLogin extends Filter {
  doFilter(request, reply, chain) {
    const [name, ...roles] = request.headers['x-user']?.split(':') ?? []
    if (name) RequestContext.of(request, reply).principal = { name, roles }
    return chain()
  }
}

export const as = (user) => ({ headers: { 'x-user': user } })
