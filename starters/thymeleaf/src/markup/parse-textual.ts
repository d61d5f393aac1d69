import { inlinedEnd } from './find-inlined.js'
import type { Attribute, Element, Node, Source, Text } from './nodes.js'
import { MAX_ELEMENT_DEPTH } from './parse-markup.js'
import { TemplateError } from './template-error.js'

const ATTRIBUTE = /\s+([^\s=\]/]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s\]"']+)))?/g
const START_TAG = new RegExp(String.raw`\[#([\w:.-]*)((?:${ATTRIBUTE.source})*)\s*(?<slash>/?)\]`, 'y')
const END_TAG = /\[\/([\w:.-]*)\s*\]/y

/**
 * Parses the syntax of the text, JavaScript and CSS modes: `[# th:if="…"]…[/]`. In a script or style sheet, a tag or an
 * inlined expression may stand in a comment, and the latter then replaces the sample value that follows it.
 */
export function parseTextual(
  source: Source,
  { raw, offset }: Pick<Text, 'raw' | 'offset'>,
  hasComments: boolean,
): Node[] {
  const roots: Node[] = []
  const open: Element[] = []
  const siblings = (): Node[] => open.at(-1)?.children ?? roots
  let done = 0
  const flush = (until: number, resumeAt: number): void => {
    if (until > done) siblings().push({ kind: 'text', raw: raw.slice(done, until), offset: offset + done })
    done = resumeAt
  }
  const matchAt = (pattern: RegExp, at: number): RegExpExecArray | null =>
    Object.assign(pattern, { lastIndex: at }).exec(raw)

  for (let at = raw.indexOf('['); at >= 0; at = raw.indexOf('[', Math.max(at + 1, done))) {
    const inComment = raw.startsWith('/*', at - 2) && at - 2 >= done
    const wraps = (end: number): boolean => hasComments && inComment && raw.startsWith('*/', end)
    const inlined = inlinedEnd(raw, at)
    const marker = raw[at + 1] ?? ''
    const commentEnd = inComment && '-+'.includes(marker) ? raw.indexOf(`${marker}]*/`, at + 2) : -1
    const tag = matchAt(START_TAG, at) ?? (open.length > 0 ? matchAt(END_TAG, at) : null)

    if (commentEnd >= 0 && (marker === '-' || hasComments)) {
      flush(at - 2, commentEnd + 4)
      if (marker === '+')
        siblings().push(
          ...parseTextual(source, { raw: raw.slice(at + 2, commentEnd), offset: offset + at + 2 }, hasComments),
        )
    } else if (inlined !== undefined && wraps(inlined)) {
      flush(at - 2, at)
      flush(inlined, sampleEnd(raw, inlined + 2))
    } else if (inlined !== undefined) at = inlined - 1
    else if (tag) {
      const end = at + tag[0].length
      flush(wraps(end) ? at - 2 : at, wraps(end) ? end + 2 : end)
      if (marker === '/') open.pop()
      else {
        const attributes = attributesOf(tag[2] ?? '', offset + at + 2 + (tag[1]?.length ?? 0))
        const element: Element = {
          kind: 'element',
          name: 'th:block',
          attributes,
          tail: '',
          children: [],
          endTag: '',
          isStandalone: false,
        }
        siblings().push(element)
        if (!tag.groups?.slash && open.push(element) > MAX_ELEMENT_DEPTH)
          throw new TemplateError('Blocks are nested too deeply', source.positionOf(offset + at), tag[0])
      }
    }
  }
  flush(raw.length, raw.length)
  const unclosed = open[0]?.attributes[0]
  if (unclosed)
    throw new TemplateError(
      'This block is not closed with [/]',
      source.positionOf(unclosed.offset),
      unclosed.raw.trim(),
    )
  return roots
}

function attributesOf(text: string, offset: number): Attribute[] {
  return Array.from(text.matchAll(ATTRIBUTE), (match) => ({
    name: match[1] ?? '',
    value: match[2] ?? match[3] ?? match[4],
    raw: match[0],
    offset: offset + match.index + match[0].search(/\S/),
  }))
}

/** A sample value ends with its line, or at a `;`, `,`, closing bracket or `//` that is not inside it. */
function sampleEnd(text: string, from: number): number {
  let depth = 0
  let quote: string | undefined
  for (let at = from; at < text.length; at++) {
    const character = text.charAt(at)
    if (quote) {
      if (character === '\\') at++
      else if (character === quote) quote = undefined
    } else if (`"'\``.includes(character)) quote = character
    else if ('([{'.includes(character)) depth++
    else if (depth > 0) depth -= ')]}'.includes(character) ? 1 : 0
    else if ('\n;,)]}'.includes(character) || text.startsWith('//', at)) return at
  }
  return text.length
}
