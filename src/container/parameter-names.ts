import type { Class } from '../config/binding/decorators.js'

const NOISE = /\/\*[\s\S]*?\*\/|\/\/.*|(["'`])(?:\\.|(?!\1)[^\\])*\1/g

export function isClassSyntax(type: Class): boolean {
  return /^class\b/.test(Function.prototype.toString.call(type))
}

/**
 * The parameter names in the source of a method or a class's own constructor, or nothing if it has none.
 * They only make reports readable: a minifier may change them, so no injection depends on one.
 */
export function parameterNames(callable: Class): string[] | undefined {
  const source = Function.prototype.toString.call(callable).replace(NOISE, '')
  const start = isClassSyntax(callable) ? /(?<![.\w])constructor\s*\(/.exec(source) : /\(/.exec(source)
  if (!start) return undefined
  const parameters = ['']
  let depth = 0
  for (const character of source.slice(start.index + start[0].length)) {
    if ('([{'.includes(character)) depth++
    else if (')]}'.includes(character) && depth-- === 0) break
    if (character === ',' && depth === 0) parameters.push('')
    else parameters[parameters.length - 1] += character
  }
  return parameters.map((parameter) => /^\s*([\w$]*)/.exec(parameter)?.[1] ?? '')
}
