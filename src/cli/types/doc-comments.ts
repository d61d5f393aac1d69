import type { Node } from 'typescript/ast'
import type { Documented } from '../../types/description.js'

export interface Tag {
  readonly name: string
  readonly text: string
}

export interface DocComment extends Documented {
  readonly tags: readonly Tag[]
  /** Those of a comment that follows the declaration on its line. A formatter may have moved it from before the next. */
  readonly strayTags: readonly Tag[]
  /** The names in what looks like a tag and is none: `@minimum(1)`, or one in an ordinary comment. */
  readonly lookalikes: readonly string[]
}

const COMMENT = /\/\*[\s\S]*?\*\/|\/\/.*/g
const TRAILING = /[ \t;,]*(\/\*\*(?:(?!\*\/)[\s\S])*\*\/)[ \t]*[;,})\r\n]/y
/** An @ in code is no tag. */
const TAG_START = /```[\s\S]*?```|`[^`\n]*`|(?<=^|\s)@([A-Za-z][\w-]*)(?=\s|$)/g

/**
 * The doc comments before a declaration, or between its decorators and its name. They are read from the text, since the
 * compiler passes over one that follows other code on its line, as between the members of a one-line type.
 */
export function docCommentOf(node: Node): DocComment {
  const { text } = node.getSourceFile()
  const { modifiers = [], name } = node as { modifiers?: readonly Node[]; name?: Node }
  const gaps = new Map([node, ...modifiers, ...(name ? [name] : [])].map((part) => [part.pos, part]))
  const own: string[] = []
  const lookalikes: string[] = []
  for (const [from, part] of gaps) {
    const gap = text.slice(from, part.getStart())
    for (const { 0: comment, index } of gap.matchAll(COMMENT)) {
      const endsLine = !gap.slice(0, index).includes('\n') && /^[ \t]*\r?\n/.test(gap.slice(index + comment.length))
      if (endsLine && from === node.pos && from > 0 && !/[{(]/.test(text.charAt(from - 1))) continue
      const isDoc = /^\/\*\*[^/]/.test(comment)
      if (isDoc) own.push(comment)
      const rest = isDoc
        ? comment
            .slice(3, -2)
            .replace(/^[ \t]*\*/gm, ' ')
            .replace(TAG_START, '')
        : comment
      lookalikes.push(...Array.from(rest.matchAll(/(?<!\w)@([A-Za-z]+)/g), ([, name = '']) => name))
    }
  }
  const { initializer, type } = node as { initializer?: Node; type?: Node }
  TRAILING.lastIndex = (initializer ?? type ?? node).end
  const trailing = TRAILING.exec(text)?.[1]
  const parsed = own.map(parse)
  const tags = parsed.flatMap((each) => each.tags)
  return {
    doc: parsed.map((each) => each.doc).findLast(Boolean),
    lookalikes,
    isDeprecated: tags.some((tag) => tag.name === 'deprecated') || undefined,
    tags,
    strayTags: trailing ? parse(trailing).tags : [],
  }
}

function parse(comment: string): { doc: string; tags: Tag[] } {
  const text = comment
    .slice(3, -2)
    .replace(/\r\n?/g, '\n')
    .replace(/\n[ \t]*(\* ?)?/g, '\n')
  const starts = [...text.matchAll(TAG_START)].filter(([, name]) => name !== undefined)
  return {
    doc: text.slice(0, starts[0]?.index).trim(),
    tags: starts.map(({ 0: whole, 1: name = '', index }, at) => ({
      name,
      text: text.slice(index + whole.length, starts[at + 1]?.index).trim(),
    })),
  }
}
