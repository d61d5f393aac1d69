import { types } from 'node:util'
import { lineageOf } from '../container/bean-type.js'
import { beanMethodsOf } from '../container/read-definitions.js'
import { describeAbstractMethods, describeMethod } from '../types/describe.js'
import { type Class, presentType } from '../types/description.js'
import { recordsOf } from '../types/recorded-classes.js'
import type { BeanMethod } from './method-call.js'
import { type DecoratorKind, type Mark, type MethodName, marksOn } from './method-decorator.js'

/** A decorator that holds for a method, wherever in the class or above it that is written. */
export interface Use {
  readonly name: MethodName
  readonly mark: Mark
  readonly decoratedOn: NonNullable<BeanMethod['decoratedOn']>
}

/** A class and those that it extends, the base class first. */
function layersOf(type: Class): Class[] {
  return lineageOf(type)
    .filter((layer) => layer !== Object && layer.prototype)
    .reverse()
}

export function marksIn(type: Class): Mark[] {
  return layersOf(type).flatMap((layer) => marksOn(layer.prototype as object))
}

/** A method's own decorator comes before its class's, and a subclass's before the one that it inherits. */
export function usesOf(type: Class, kind: DecoratorKind): Use[] {
  const layers = layersOf(type)
  const written = (layer: Class, member: MethodName | undefined): Mark[] => {
    const found = marksOn(layer.prototype as object).filter((mark) => mark.kind === kind && mark.member === member)
    return kind.repeatable ? found : found.slice(0, 1)
  }
  const byClass = new Map<MethodName, Use[]>()
  const byMethod = new Map<MethodName, Use[]>()
  const made = beanMethodNames(type)
  let ofClass = layers.map((layer) => written(layer, undefined)).find((found) => found.length > 0) ?? []
  let decoratedOn: Use['decoratedOn'] = 'subclass'
  for (const layer of layers) {
    if (written(layer, undefined).length > 0) [ofClass, decoratedOn] = [written(layer, undefined), 'class']
    for (const name of ofClass.length > 0 ? ownMethodsOf(layer) : []) {
      if (made.has(name) || !(kind.asyncOnly ? isAsyncIn(layer, name) || isPromising(type, name) : isNamed(name)))
        continue
      byClass.set(
        name,
        ofClass.map((mark) => ({ name, mark, decoratedOn })),
      )
    }
    for (const { member: name, kind: other } of marksOn(layer.prototype as object)) {
      if (name === undefined || other !== kind || made.has(name)) continue
      byMethod.set(
        name,
        written(layer, name).map((mark) => ({ name, mark, decoratedOn: 'method' })),
      )
    }
  }
  return [...new Map([...byClass, ...byMethod]).values()].flat()
}

/** Those that can be wrapped. The container calls a `@Bean` method on the class, past any wrapper. */
export function methodsOf(type: Class): MethodName[] {
  const made = beanMethodNames(type)
  return [...new Set(layersOf(type).flatMap(ownMethodsOf))].filter((name) => isNamed(name) && !made.has(name))
}

/** A method under a symbol is a protocol's or a library's own, such as an iterator. */
function isNamed(name: MethodName): boolean {
  return typeof name === 'string'
}

export function beanMethodNames(type: Class): Set<MethodName> {
  return new Set(beanMethodsOf(type).map(({ name }) => name))
}

/** A repository's abstract methods count, although they exist only once it does. */
function ownMethodsOf(layer: Class): MethodName[] {
  const prototype = layer.prototype as object
  const written = Reflect.ownKeys(prototype).filter(
    (name) => name !== 'constructor' && typeof Object.getOwnPropertyDescriptor(prototype, name)?.value === 'function',
  )
  return [...new Set([...written, ...describeAbstractMethods(layer).keys()])]
}

function isAsyncIn(layer: Class, name: MethodName): boolean {
  const method: unknown = Object.getOwnPropertyDescriptor(layer.prototype, name)?.value
  if (typeof method !== 'function') return describeAbstractMethods(layer).get(String(name))?.returns.kind === 'promise'
  // Another decorator may have put a plain function in place of the async one.
  if (Reflect.getOwnMetadata('design:returntype', layer.prototype as object, name) === Promise) return true
  return types.isAsyncFunction(method) && !types.isGeneratorFunction(method)
}

function isPromising(type: Class, name: MethodName): boolean {
  return recordsOf(type).some(({ promising }) => promising?.includes(String(name)))
}

/** Whether a method returns a promise, or `undefined` if nothing tells. */
export function returnsPromise(type: Class, name: MethodName): boolean | undefined {
  if (isPromising(type, name) || layersOf(type).some((layer) => isAsyncIn(layer, name))) return true
  const prototype = type.prototype as object
  if (types.isGeneratorFunction(Reflect.get(prototype, name))) return false
  const returned = describeMethod(type, String(name))?.returns
  if (returned?.kind === 'promise') return true
  if (returned) {
    const present = presentType(returned)
    const mayBePromise = ['any', 'union', 'unsupported', 'promise'].includes(present.kind) || returned.kind === 'never'
    return mayBePromise ? undefined : false
  }
  return [undefined, Object].includes(Reflect.getMetadata('design:returntype', prototype, name)) ? undefined : false
}
