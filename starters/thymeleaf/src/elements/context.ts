import { Code, js, Routine } from '../code/code.js'
import { preprocessing } from '../expressions/preprocessing.js'
import { recurring } from '../expressions/recurring.js'
import { StandardParser, type Surroundings } from '../expressions/standard.js'
import type { Source } from '../markup/nodes.js'
import { TemplateError } from '../markup/template-error.js'
import type { InlineMode } from '../values/printers.js'

/** What compiling a node needs to know of its place. */
export interface Context {
  readonly source: Source
  readonly inline: InlineMode
  /** Inside `[# …]` blocks, whose text has been parsed already and whose values are printed in the inline mode. */
  readonly isTextual: boolean
}

export type Compile = (text: string, around: Surroundings) => Code

/** Compiles a text so that whatever goes wrong names its place. As in Thymeleaf, that is only when it is reached. */
export function compiledAt({ source }: Context, text: string, offset: number, compile: Compile): Code {
  function fail(error: unknown): never {
    throw error instanceof TemplateError ? error : new TemplateError(error, source.positionOf(offset), text)
  }
  const around = { template: source.name }
  try {
    const code = preprocessing(text, around, compile)
    const located = new Routine(js`try { return ${code} } catch (error) { ${fail}(error) }`)
    return recurring(js`${located}(scope)`, [code])
  } catch (error) {
    return js`${fail}(${error})`
  }
}

export function expressionAt(context: Context, text: string, offset: number): Code {
  return compiledAt(context, text, offset, (form, around) => new StandardParser(form, around).whole())
}
