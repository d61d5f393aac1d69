import { isController, ResponseStatusException } from '@vernal/starter-web'
import { Around, Aspect, type BeanMethod, InjectProvider, Lazy, type MethodCall, ObjectProvider, Order } from 'vernal'
import type { Authentication } from '../authentication.js'
import { CurrentUser } from './current-user.js'
import { type AccessCheck, CheckOnBean } from './pre-authorize.js'
import { RolesOnBean } from './roles-allowed.js'

/** Outside the application's aspects, `@Async()` and the cache, so that a refused call reaches none of them. */
@Aspect('vernal.security.methodAspect')
@Order(-50)
@Lazy()
export class MethodSecurityAspect {
  /** Looked up only for a method that needs it, since it has every request tracked. */
  constructor(@InjectProvider(CurrentUser) private readonly users: ObjectProvider<CurrentUser>) {}

  @Around(RolesOnBean, { prepare: 'prepareRoles' })
  requireRole(call: MethodCall<readonly string[]>, current: CurrentUser | undefined): unknown {
    if (current && !userFor(call, current).hasRole(...call.options)) throw forbidden(call, current)
    return call.proceed()
  }

  @Around(CheckOnBean, { prepare: 'prepareCheck' })
  requireCheck(call: MethodCall<AccessCheck>, current: CurrentUser | undefined): unknown {
    if (!current) return call.proceed()
    const proceedIf = (verdict: unknown): unknown => {
      if (verdict !== true) throw forbidden(call, current)
      return call.proceed()
    }
    const verdict = call.options(userFor(call, current), ...call.args)
    if (!(verdict instanceof Promise)) return proceedIf(verdict)
    if (call.method.isAsync) return verdict.then(proceedIf)
    verdict.catch(() => undefined)
    throw new TypeError(`The check of ${call.method.label} gives a promise, so that method must be async.`)
  }

  /** The security filter guards a controller's handlers, before their arguments are read. */
  prepareRoles(method: BeanMethod): CurrentUser | undefined {
    return isController(method.class) ? undefined : this.prepareCheck(method)
  }

  /** No user calls a hook, so one that only its class has marked is left open. */
  prepareCheck({ isLifecycleHook, decoratedOn, class: type }: BeanMethod): CurrentUser | undefined {
    if (decoratedOn !== 'method' && isController(type))
      throw new Error(
        "on a controller's class it would check its helpers too. Put it on each handler, or use @RolesAllowed.",
      )
    return isLifecycleHook && decoratedOn !== 'method' ? undefined : this.users.get()
  }
}

function userFor({ method }: MethodCall, current: CurrentUser): Authentication {
  const user = current.find()
  if (user) return user
  if (current.isInRequest) throw new ResponseStatusException(401, 'This request needs a login.')
  throw new ResponseStatusException(
    401,
    `${method.label} needs a user, and was called outside of a request. Call it within CurrentUser.runAs().`,
  )
}

/** A client is not told the names of beans. */
function forbidden({ method }: MethodCall, current: CurrentUser): ResponseStatusException {
  return new ResponseStatusException(
    403,
    current.isInRequest ? 'You may not do this.' : `This user may not call ${method.label}.`,
  )
}
