import type { Processor } from '../elements/element-plan.js'
import { StandardParser } from '../expressions/standard.js'
import { textOf } from '../values/values.js'

const REMOVALS = ['all', 'tag', 'body', 'all-but-first', 'none']

export const remove: Processor = {
  precedence: 1600,
  apply(plan, attribute): void {
    plan.removal = plan.compile(attribute, (text, around) => {
      const evaluate = new StandardParser(text, around).whole()
      return (scope) => {
        const removal =
          textOf(evaluate(scope))
            .toLowerCase()
            .replace(/^tags$/, 'tag') || 'none'
        if (!REMOVALS.includes(removal)) throw new SyntaxError(`Expected one of ${REMOVALS.join(', ')}`)
        return removal
      }
    })
  },
}
