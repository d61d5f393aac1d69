import { Code, js } from '../code/code.js'
import { isNil, NO_OPERATION, textOf } from '../values/values.js'

/** Makes text safe inside what an attribute's value is read as, such as a document or a script. */
export type Escape = (text: string) => string

/** Gives the code for one part of an expression, as it is embedded. */
type Embed = (part: Code) => Code

const forms = new WeakMap<Code, (embed: Embed) => Code>()

/** Notes that some code only joins or chooses among its parts. */
export function composed(compose: (embed: Embed) => Code): Code {
  const code = compose((part) => part)
  forms.set(code, compose)
  return code
}

/** Notes that some code gives what the template's author wrote. */
export function authored(code: Code): Code {
  return composed(() => code)
}

/** An expression whose literals stay as they are, while each value that is joined to them or chosen is escaped. */
export function embedded(expression: Code, escapeText: Escape): Code {
  const escaped = (value: unknown): unknown =>
    isNil(value) || value === NO_OPERATION || typeof value === 'number' ? value : escapeText(textOf(value))
  const embed: Embed = (part) => forms.get(part)?.(embed) ?? js`${escaped}(${part})`
  return embed(expression)
}
