import type { ElementPlan, Processor } from '../elements/element-plan.js'
import { printed } from '../elements/inline-text.js'
import { printerFor, toHtml } from '../values/printers.js'
import { textOf } from '../values/values.js'

function content(precedence: number, printerOf: (plan: ElementPlan) => (value: unknown) => string): Processor {
  return {
    precedence,
    apply(plan, attribute): void {
      const expression = plan.expression(attribute)
      plan.bodyChanges.push((body) => printed(expression, printerOf(plan), body))
    },
  }
}

export const text: Processor = content(1300, ({ context }) => (context.isTextual ? printerFor(context.inline) : toHtml))

/** The text is never read as a template, so no value can bring expressions with it. */
export const unescapedText: Processor = content(1400, () => textOf)
