import { isExpression } from '../expressions/standard.js'
import { inlinedEnd } from '../markup/find-inlined.js'
import { type Node, processorName } from '../markup/nodes.js'
import { parseMarkup } from '../markup/parse-markup.js'
import { securityName } from '../markup/security-attributes.js'
import { sourceOf } from '../markup/source.js'
import { TemplateError } from '../markup/template-error.js'

/** A comment that is for the template's author alone, or a block of the text modes. */
const CERTAIN = /<!--\/\*|\[#[\w:.-]*\s+(th|sec):/
const POSSIBLE_MARKUP = /\b(th|sec)[:-]/i

/** Whether a text is meant for the engine. Another language's `[[ name ]]` is not. */
export function hasInstructions(text: string): boolean {
  if (CERTAIN.test(text) || hasInlining(text)) return true
  try {
    return POSSIBLE_MARKUP.test(text) && parseMarkup(sourceOf('', text, false), false).some(isProcessed)
  } catch (error) {
    if (error instanceof TemplateError) return true
    throw error
  }
}

function hasInlining(text: string): boolean {
  const readsModel = /[$*#@~]\{/
  if (!readsModel.test(text)) return false
  return [...text.matchAll(/\[(?=[[(])/g)].some(({ index }) => {
    const end = inlinedEnd(text, index)
    const written = end === undefined ? '' : text.slice(index + 2, end - 2)
    return readsModel.test(written) && (/^\s*[$*#@~]\{/.test(written) || isExpression(written))
  })
}

function isProcessed(node: Node): boolean {
  return (
    node.kind === 'element' &&
    (/^(th[:-]block$|sec:auth)/i.test(node.name) ||
      node.attributes.some((attribute) => processorName(attribute) ?? securityName(attribute)) ||
      node.children.some(isProcessed))
  )
}
