import type { FastifyReply, FastifyRequest } from 'fastify'
import type { BeanInfo, Class } from 'vernal'
import type { ManagedBean } from './managed-bean.js'

/** One parameter of a controller's method. */
export interface MethodParameter {
  readonly beanType: Class
  readonly methodName: string
  readonly index: number
  /** The declared class. An interface or a union reads as `Object`. */
  readonly type: Class | undefined
}

/** Answers a request. What it returns is the response body, unless it is a `ModelAndView`. */
export type HandlerFunction = (request: FastifyRequest, reply: FastifyReply) => unknown

/** What handles a request: a controller's method, or a function. */
export class HandlerMethod {
  /** Such as `GreetingController.show()`. */
  readonly description: string
  /** The controller's class, if it is a method. */
  readonly beanType: Class | undefined
  readonly methodName: string | undefined
  /** @internal */
  readonly bean: BeanInfo | undefined
  /** @internal The controller instance, or the function. */
  readonly target: () => unknown

  /** @internal */
  constructor(description: string, target: () => unknown, bean?: BeanInfo, methodName?: string) {
    this.description = description
    this.target = target
    this.bean = bean
    this.beanType = methodName === undefined ? undefined : (bean?.type as Class)
    this.methodName = methodName
  }

  /** Wraps a function, for a `HandlerMapping` of your own. */
  static of(description: string, handle: HandlerFunction): HandlerMethod {
    return new HandlerMethod(description, () => handle)
  }
}

export function methodOf({ info, instance }: ManagedBean, methodName: string): HandlerMethod {
  return new HandlerMethod(`${(info.type as Class).name}.${methodName}()`, instance, info, methodName)
}

export function parametersOf({ beanType, methodName }: HandlerMethod): MethodParameter[] {
  if (!beanType || methodName === undefined) return []
  const prototype = beanType.prototype as Record<string, Class>
  const types: (Class | undefined)[] =
    Reflect.getMetadata('design:paramtypes', prototype, methodName) ??
    Array.from({ length: prototype[methodName]?.length ?? 0 })
  return types.map((type, index) => ({ beanType, methodName, index, type }))
}

/** Nothing for `void`, and where the method declares no type. */
export function returnTypeOf({ beanType, methodName = '' }: HandlerMethod): Class | undefined {
  return beanType && Reflect.getMetadata('design:returntype', beanType.prototype as object, methodName)
}
