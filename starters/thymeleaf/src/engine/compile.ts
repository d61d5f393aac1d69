import { markOption } from '../attributes/field.js'
import { processorFor } from '../attributes/index.js'
import { applySecurityDialect } from '../attributes/security-dialect.js'
import { Code, js, outOfLine, Routine, shallow } from '../code/code.js'
import { load } from '../code/load.js'
import type { Context } from '../elements/context.js'
import { ElementPlan } from '../elements/element-plan.js'
import { compileText } from '../elements/inline-text.js'
import { join, type Part } from '../elements/parts.js'
import { compileAttributes } from '../elements/start-tag.js'
import { type Element, type Node, processorName } from '../markup/nodes.js'
import { parseTextual } from '../markup/parse-textual.js'
import type { Render } from '../runtime/scope.js'

export function compileNodes(nodes: readonly Node[], context: Context): Part[] {
  return nodes.flatMap((node, index): Part[] => {
    if (node.kind === 'other') return [node.raw]
    if (node.kind === 'element') {
      const previous = nodes[index - 1]
      return compileElement(node, context, previous?.kind === 'text' && previous.raw.trim() === '' ? previous.raw : '')
    }
    const { inline, isTextual, source } = context
    if (isTextual || inline === 'html' || inline === 'none') return compileText(node, context)
    return compileNodes(parseTextual(source, node, inline !== 'text'), { ...context, isTextual: true })
  })
}

function compileElement(element: Element, context: Context, indent: string): Part[] {
  const plan = new ElementPlan(element, context, indent, compileNodes)
  applySecurityDialect(plan)
  const steps = element.attributes.flatMap((attribute) => {
    const name = processorName(attribute)
    return name === undefined ? [] : [{ attribute, name, processor: processorFor(name) }]
  })
  for (const { attribute, name, processor } of steps.sort((a, b) => a.processor.precedence - b.processor.precedence))
    processor.apply(plan, attribute, name)
  if (plan.tagName === 'option') markOption(plan)

  const parts = [...assemble(plan), ...plan.after]
  // Without wrappers the parts join those of the neighbours, so untouched markup ends up as one string.
  return plan.wrappers.length === 0
    ? parts
    : [plan.wrappers.reduceRight((inner, wrap) => shallow(wrap(inner)), join(parts))]
}

function assemble(plan: ElementPlan): Part[] {
  const { element, bodyChanges, bodyContext, removal } = plan
  const bodyOf = (nodes: readonly Node[]): Part[] => plan.changedBody(compileNodes(nodes, bodyContext))
  const body = bodyOf(element.children)
  const isBlock = /^th[:-]block$/.test(plan.tagName)
  // An element that was closed with `/>` needs an end tag once it has content.
  const opens = element.isStandalone && bodyChanges.length > 0
  const start = isBlock ? [] : [`<${element.name}`, ...compileAttributes(plan), opens ? '>' : element.tail]
  const end = isBlock ? '' : opens ? `</${element.name}>` : element.endTag
  if (!removal) return [...start, ...body, end]

  const first = element.children.findIndex(({ kind }) => kind === 'element')
  const [opening, content] = [outOfLine(join(start)), outOfLine(join(body))]
  const allButFirst = whenReached(() =>
    join([
      opening,
      ...bodyOf(element.children.filter(({ kind }, index) => kind !== 'element' || index === first)),
      end,
    ]),
  )
  const forms = js`switch (${removal}) {
    case 'all': return ''
    case 'tag': return ${content}
    case 'body': return ${opening} + ${end}
    case 'all-but-first': return ${allButFirst}
    default: return ${opening} + ${content} + ${end}
  }`
  return [js`${new Routine(forms)}(scope)`]
}

/** Compiling a second form of every element with `th:remove` would double the work at each level. */
function whenReached(compile: () => Code): Code {
  let loaded: Render | undefined
  const render: Render = (scope) => {
    loaded ??= load<Render>(compile())
    return loaded(scope)
  }
  return js`${render}(scope)`
}
