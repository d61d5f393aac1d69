import { js, Routine, within } from '../code/code.js'
import type { Processor } from '../elements/element-plan.js'
import { StandardParser } from '../expressions/standard.js'
import { interned } from '../values/members.js'
import { itemsOf } from '../values/values.js'

/** Between these, white space does not show, so repeating it only keeps the page's source tidy. */
const BLOCK =
  /^(article|aside|blockquote|dd|div|dl|dt|fieldset|figure|form|h\d|li|link|meta|ol|option|p|script|section|table|tbody|td|th|tr|ul)$/

/** The status variable. As in Thymeleaf, `even` and `odd` go by the count, which starts at 1. */
class Status {
  declare readonly index: number
  declare readonly size: number
  declare readonly current: unknown

  constructor(index: number, size: number, current: unknown) {
    this.index = index
    this.size = size
    this.current = current
  }

  get count(): number {
    return this.index + 1
  }

  get even(): boolean {
    return this.index % 2 === 1
  }

  get odd(): boolean {
    return this.index % 2 === 0
  }

  get first(): boolean {
    return this.index === 0
  }

  get last(): boolean {
    return this.count === this.size
  }
}

export const each: Processor = {
  precedence: 200,
  apply(plan, attribute): void {
    const iteration = plan.compile(attribute, (text, around) => {
      const [, name, status = `${name}Stat`, source = ''] =
        /^([^\s,:]+)\s*(?:,\s*([^\s,:]+)\s*)?:(.+)$/s.exec(text) ?? []
      if (name === undefined) throw new SyntaxError('Expected "item : ${items}" or "item, status : ${items}"')
      const items = js`${itemsOf}(${new StandardParser(source, around).whole()})`
      return js`({ name: ${interned(name)}, status: ${interned(status)}, items: ${items} })`
    })
    const separator = BLOCK.test(plan.tagName) ? plan.indent : ''
    plan.wrappers.push((inner) => {
      const scope = js`scope.with(status, new ${Status}(index, items.length, item)).with(name, item)`
      const loop = js`const { name, status, items } = ${iteration}
        let output = ''
        for (let index = 0; index < items.length; index++) {
          const item = items[index]
          if (index > 0) output += ${separator}
          output += ${within(scope, inner)}
        }
        return output`
      return js`${new Routine(loop)}(scope)`
    })
  },
}
