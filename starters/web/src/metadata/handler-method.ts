import type { FastifyReply, FastifyRequest } from 'fastify'
import {
  type BeanInfo,
  type Class,
  describeMethod,
  type MemberDescription,
  type MethodDescription,
  type TypeDescription,
} from 'vernal'
import { classOf } from './described-types.js'
import type { ManagedBean } from './managed-bean.js'
import { placeOfMember } from './member-places.js'

/** One parameter of a controller's method. */
export interface MethodParameter {
  readonly beanType: Class
  readonly methodName: string
  readonly index: number
  /** The declared class. An interface or a union reads as `Object`. */
  readonly type: Class | undefined
  /** Its name and whole type, where the compiler has recorded them. */
  readonly description?: MemberDescription | undefined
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

  /** @internal The file and line of the method, or else of its bean. */
  get place(): string | undefined {
    return (this.beanType && placeOfMember(this.beanType, this.methodName ?? '')) ?? this.bean?.place
  }

  /** Wraps a function, for a `HandlerMapping` of your own. */
  static of(description: string, handle: HandlerFunction): HandlerMethod {
    return new HandlerMethod(description, () => handle)
  }
}

export function methodOf({ info, instance }: ManagedBean, methodName: string): HandlerMethod {
  return new HandlerMethod(`${(info.type as Class).name}.${methodName}()`, instance, info, methodName)
}

const descriptions = new WeakMap<HandlerMethod, MethodDescription | undefined>()

/** What the compiler has recorded, if anything. */
export function descriptionOf(handler: HandlerMethod): MethodDescription | undefined {
  const { beanType, methodName = '' } = handler
  if (!descriptions.has(handler)) descriptions.set(handler, beanType && describeMethod(beanType, methodName))
  return descriptions.get(handler)
}

/** Metadata names no class for `import type`, a union with `undefined`, or an inferred type. */
function bestClassOf(design: Class | undefined, described: TypeDescription | undefined): Class | undefined {
  if (!described || ![undefined, Object, Function].includes(design as never)) return design
  return classOf(described) ?? design ?? Object
}

export function parametersOf(handler: HandlerMethod): MethodParameter[] {
  const { beanType, methodName } = handler
  if (!beanType || methodName === undefined) return []
  const prototype = beanType.prototype as Record<string, Class>
  const described = descriptionOf(handler)?.parameters
  const types: (Class | undefined)[] =
    Reflect.getMetadata('design:paramtypes', prototype, methodName) ??
    Array.from({ length: described?.length ?? prototype[methodName]?.length ?? 0 })
  return types.map((design, index) => {
    const description = described?.[index]
    return {
      beanType,
      methodName,
      index,
      type: bestClassOf(design, description?.type),
      ...(description && { description }),
    }
  })
}

/** Nothing for `void`, and where the method declares no type. */
export function returnTypeOf({ beanType, methodName = '' }: HandlerMethod): Class | undefined {
  return beanType && Reflect.getMetadata('design:returntype', beanType.prototype as object, methodName)
}
