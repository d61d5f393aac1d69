import { preprocessing } from '../expressions/preprocessing.js'
import { StandardParser, type Surroundings } from '../expressions/standard.js'
import type { Source } from '../markup/nodes.js'
import { TemplateError } from '../markup/template-error.js'
import type { Scope } from '../runtime/scope.js'
import type { InlineMode } from '../values/printers.js'

/** What compiling a node needs to know of its place. */
export interface Context {
  readonly source: Source
  readonly inline: InlineMode
  /** Inside `[# …]` blocks, whose text has been parsed already and whose values are printed in the inline mode. */
  readonly isTextual: boolean
}

export type Compile<T> = (text: string, around: Surroundings) => (scope: Scope) => T

/** Compiles a text so that whatever goes wrong names its place. As in Thymeleaf, that is only when it is reached. */
export function compiledAt<T>(
  { source }: Context,
  text: string,
  offset: number,
  compile: Compile<T>,
): (scope: Scope) => T {
  const located = (error: unknown): TemplateError =>
    error instanceof TemplateError ? error : new TemplateError(error, source.positionOf(offset), text)
  const around = { template: source.name }
  try {
    const evaluate = preprocessing(text, around, (form) => compile(form, around))
    return (scope) => {
      try {
        return evaluate(scope)
      } catch (error) {
        throw located(error)
      }
    }
  } catch (error) {
    return () => {
      throw located(error)
    }
  }
}

export function expressionAt(context: Context, text: string, offset: number): (scope: Scope) => unknown {
  return compiledAt(context, text, offset, (form, around) => new StandardParser(form, around).whole())
}
