import { compileFunction } from 'node:vm'
import { keep } from '../support/bounded-cache.js'
import { Code, functionOf, Routine } from './code.js'

const MAX_CACHED_SHAPES = 256
const MAX_CACHED_LENGTH = 16_384

/** Gives the code's function, bound to its constants. */
type Factory = (constants: readonly unknown[]) => unknown

/** The source of a factory, in which `$0` is a constant and `f0` a routine. */
function write(expression: Code): { source: string; constants: unknown[] } {
  const constants = new Map<unknown, string>()
  const routines = new Map<Routine, string>([[functionOf(expression), 'f0']])

  function nameOf<T>(names: Map<T, string>, prefix: string, item: T): string {
    if (!names.has(item)) names.set(item, prefix + names.size)
    return names.get(item) as string
  }

  function textOf(hole: unknown): string {
    if (hole instanceof Routine) return nameOf(routines, 'f', hole)
    if (!(hole instanceof Code)) return nameOf(constants, '$', hole)
    let text = hole.texts[0] as string
    for (let index = 0; index < hole.holes.length; index++) text += textOf(hole.holes[index]) + hole.texts[index + 1]
    return text
  }

  let functions = ''
  // The loop also meets the routines that are found on its way.
  for (const [{ statements }, name] of routines)
    functions += `function ${name}(scope, self) { let value; ${textOf(statements)} }\n`
  // Unlike a const, a var needs no check at each use that it has been set.
  const declarations = Array.from(constants.values(), (name, index) => `var ${name} = constants[${index}]\n`).join('')
  return { source: `'use strict'\n${declarations}${functions}return f0`, constants: [...constants.keys()] }
}

/** `new Function` would fail under --disallow-code-generation-from-strings, which does not cover `node:vm`. */
function compile(source: string): Factory {
  return compileFunction(source, ['constants'], { filename: 'thymeleaf-template' }) as Factory
}

/** Makes a function of an expression. */
export function load<Loaded>(expression: Code): Loaded {
  const { source, constants } = write(expression)
  return compile(source)(constants) as Loaded
}

const shapes = new Map<string, Factory>()

/** As `load`, for what is compiled while rendering. Expressions that differ only in their constants share the work. */
export function loadByShape<Loaded>(expression: Code): Loaded {
  const { source, constants } = write(expression)
  const factory = shapes.get(source) ?? compile(source)
  if (!shapes.has(source) && source.length < MAX_CACHED_LENGTH) keep(shapes, MAX_CACHED_SHAPES, source, factory)
  return factory(constants) as Loaded
}
