import type { Source } from './nodes.js'
import { TemplateError } from './template-error.js'

/** Takes parser-level comments out, and the markers of prototype-only ones. Both may span any markup. */
export function sourceOf(name: string, original: string, isMarkup: boolean): Source {
  const cuts: { at: number; removed: number }[] = []
  let text = ''
  let from = 0
  const cut = (start: number, end: number): void => {
    text += original.slice(from, start)
    cuts.push({ at: text.length, removed: end - text.length })
    from = end
  }
  const locate = (offset: number): ReturnType<Source['positionOf']> => {
    const lines = original.slice(0, offset).split('\n')
    return { template: name, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 }
  }

  const opening = /<!--\/\*\/?/g
  for (let match = isMarkup ? opening.exec(original) : null; match; match = opening.exec(original)) {
    const isPrototypeOnly = match[0].endsWith('/') && !original.startsWith('-->', opening.lastIndex)
    const closing = isPrototypeOnly ? '/*/-->' : '*/-->'
    const end = original.indexOf(closing, match.index + '<!--/'.length)
    if (end < 0) throw new TemplateError(`This comment is not closed with ${closing}`, locate(match.index), match[0])
    if (isPrototypeOnly) cut(match.index, opening.lastIndex)
    cut(isPrototypeOnly ? Math.max(end, from) : match.index, end + closing.length)
    opening.lastIndex = from
  }
  text += original.slice(from)
  return {
    name,
    text,
    positionOf: (offset) => locate(offset + (cuts.findLast(({ at }) => at <= offset)?.removed ?? 0)),
  }
}
