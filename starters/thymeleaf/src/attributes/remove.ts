import { js } from '../code/code.js'
import type { Processor } from '../elements/element-plan.js'
import { StandardParser } from '../expressions/standard.js'
import { textOf } from '../values/values.js'

const REMOVALS = ['all', 'tag', 'body', 'all-but-first', 'none']

function removalOf(value: unknown): string {
  const removal =
    textOf(value)
      .toLowerCase()
      .replace(/^tags$/, 'tag') || 'none'
  if (!REMOVALS.includes(removal)) throw new SyntaxError(`Expected one of ${REMOVALS.join(', ')}`)
  return removal
}

export const remove: Processor = {
  precedence: 1600,
  apply(plan, attribute): void {
    plan.removal = plan.compile(
      attribute,
      (text, around) => js`${removalOf}(${new StandardParser(text, around).whole()})`,
    )
  },
}
