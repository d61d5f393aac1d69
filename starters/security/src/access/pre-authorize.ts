import type { HandlerMethod } from '@vernal/starter-web'
import { methodDecorator } from 'vernal'
import type { Authentication } from '../authentication.js'

// biome-ignore lint/suspicious/noExplicitAny: a decorator's argument is checked before its method's types are known
export type AccessCheck = (user: Authentication, ...args: any[]) => boolean | Promise<boolean>

const HAS_CHECK = Symbol('hasCheck')

export const CheckOnBean = methodDecorator('PreAuthorize', {
  repeatable: true,
  options(check: AccessCheck): AccessCheck {
    if (typeof check === 'function') return check
    throw new TypeError("it takes a function, such as (user) => user.hasRole('ADMIN'), and no expression.")
  },
})

/**
 * Lets a bean's method run only for a user whom `check` gives `true` for. That gets the user and the method's arguments,
 * and may be async if the method is. A stranger is refused without it.
 */
export function PreAuthorize(check: AccessCheck): ClassDecorator & MethodDecorator {
  return (target: object, member?: string | symbol, descriptor?: PropertyDescriptor) => {
    Reflect.apply(CheckOnBean(check), undefined, [target, member, descriptor])
    Reflect.defineMetadata(HAS_CHECK, true, target, member as string)
  }
}

export function hasAccessCheck({ beanType, methodName }: HandlerMethod): boolean {
  if (!beanType || !methodName) return false
  return (
    Reflect.hasMetadata(HAS_CHECK, beanType.prototype as object, methodName) || Reflect.hasMetadata(HAS_CHECK, beanType)
  )
}
