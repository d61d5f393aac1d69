import { type HandlerMethod, isController, type RouteCatalog } from '@vernal/starter-web'
import { type Application, type Class, Lifecycle, methodDecorator, StartupError } from 'vernal'

const ROLES = Symbol('roles')
const GUARDED_METHODS = Symbol('guardedMethods')

export const RolesOnBean = methodDecorator('RolesAllowed', { options: (roles: readonly string[]) => roles })

/**
 * Lets only users with one of the roles reach a controller's handlers, or call another bean's methods. A method's own
 * replaces its class's.
 */
export function RolesAllowed(role: string, ...others: string[]): ClassDecorator & MethodDecorator {
  return (target: object, member?: string | symbol, descriptor?: PropertyDescriptor) => {
    Reflect.apply(RolesOnBean([role, ...others]), undefined, [target, member, descriptor])
    Reflect.defineMetadata(ROLES, [role, ...others], target, member as string)
    if (member === undefined) return
    const type = typeof target === 'function' ? target : target.constructor
    Reflect.defineMetadata(GUARDED_METHODS, [...guardedMethodsOf(type), member], type)
  }
}

function guardedMethodsOf(type: Class): (string | symbol)[] {
  return Reflect.getMetadata(GUARDED_METHODS, type) ?? []
}

export function rolesFor({ beanType, methodName }: HandlerMethod): string[] | undefined {
  if (!beanType || !methodName) return undefined
  return Reflect.getMetadata(ROLES, beanType.prototype as object, methodName) ?? Reflect.getMetadata(ROLES, beanType)
}

/** Stops start-up for a `@RolesAllowed` on a controller that would guard nothing. */
export class RolesAllowedCheck extends Lifecycle {
  readonly #application: Application
  readonly #catalog: RouteCatalog

  constructor(application: Application, catalog: RouteCatalog) {
    super()
    this.#application = application
    this.#catalog = catalog
  }

  start(): void {
    for (const bean of this.#application.beans) {
      // Its place is read only for a report, since that parses a source map.
      const { type } = bean
      if (typeof type !== 'function' || !isController(type)) continue
      const guarded = guardedMethodsOf(type)
      if (guarded.length === 0 && !Reflect.hasMetadata(ROLES, type)) continue
      const mapped: unknown[] = this.#catalog.routes.flatMap(({ handler }) =>
        handler.beanType === type ? [handler.methodName] : [],
      )
      const stray = guarded.find((name) => !mapped.includes(name))
      if (stray === undefined && mapped.length > 0) continue
      throw new StartupError({
        code: 'INVALID_SECURITY',
        problem: `@RolesAllowed on ${type.name}${stray ? `.${String(stray)}()` : ''} would have no effect, since on a controller it guards only the mapped methods.`,
        place: bean.place,
        fix: "Move it to the class or to a mapped method, or use @PreAuthorize((user) => user.hasRole('…')), which guards any method.",
      })
    }
  }

  stop(): void {}
}
