import type { Processor } from '../elements/element-plan.js'
import { isInlineMode } from '../values/printers.js'

export const inline: Processor = {
  precedence: 1000,
  apply(plan, attribute): void {
    const mode = plan.textOf(attribute).toLowerCase().replace('xml', 'html')
    if (isInlineMode(mode)) plan.bodyContext = { ...plan.context, inline: mode }
    else {
      const fail = plan.compile(attribute, () => {
        throw new SyntaxError('Expected one of html, text, javascript, css, none')
      })
      plan.wrappers.push(() => fail)
    }
  },
}
