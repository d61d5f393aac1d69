import { Annotation, type Member } from './annotations.js'
import type { MethodParameter } from './handler-method.js'

type Method = (...args: unknown[]) => unknown

const written = new Annotation<Method>()

/** For a parameter's decorator, which runs before a decorator of the method can wrap that. */
export function rememberMethod(target: object, member: Member): void {
  if (member !== undefined) written.set(target, member, Reflect.get(target, member))
}

/** Whether the source gives a parameter a default, for a method whose types are not recorded. */
export function hasOwnDefault({ beanType, methodName, index }: MethodParameter): boolean {
  for (let owner = beanType.prototype as object | null; owner; owner = Object.getPrototypeOf(owner)) {
    const method = written.own(owner, methodName) ?? Object.getOwnPropertyDescriptor(owner, methodName)?.value
    const parameter = typeof method === 'function' ? outlineOf(method)[index] : undefined
    // An override that is wrapped, or leaves the parameter out, says nothing about it.
    if (parameter && !parameter.startsWith('...')) return parameter.includes('=')
  }
  return false
}

const COMMENT_OR_TEXT = /\/\*.*?\*\/|\/\/[^\n]*|(["'`])(?:\\.|(?!\1).)*\1/gs

/** Each parameter's source, without what is inside brackets. */
function outlineOf(method: Method): string[] {
  let depth = 0
  let outline = ''
  for (const character of String(method).replace(COMMENT_OR_TEXT, '')) {
    if (')]}'.includes(character) && --depth === 0 && character === ')') break
    if (depth === 1) outline += character
    if ('([{'.includes(character)) depth++
  }
  return outline.split(',').map((parameter) => parameter.trim())
}
