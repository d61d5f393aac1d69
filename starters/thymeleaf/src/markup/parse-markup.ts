import { createRequire } from 'node:module'
import type * as Htmlparser from 'htmlparser2'
import { type Attribute, attributeValue, type Element, type Node, type Source, type Text } from './nodes.js'
import { TemplateError } from './template-error.js'

let htmlparser: typeof Htmlparser | undefined

export const MAX_ELEMENT_DEPTH = 256

const words = (text: string): Set<string> => new Set(text.split(' '))
const VOID = words('area base br col embed hr img input keygen link meta param source track wbr')
const BLOCKS =
  'address article aside blockquote details div dl fieldset figure footer form h1 h2 h3 h4 h5 h6 header hr main nav ol p pre section table ul'
/** For an element whose end tag is optional, the start tags that end it. */
const ENDED_BY = new Map(
  Object.entries({
    p: `${BLOCKS} li dd dt td th tr`,
    li: 'li',
    dt: 'dt dd',
    dd: 'dt dd',
    option: 'option optgroup',
    optgroup: 'optgroup',
    td: 'td th tr tbody tfoot',
    th: 'td th tr tbody tfoot',
    tr: 'tr tbody tfoot',
    thead: 'tbody tfoot',
    tbody: 'tbody tfoot',
    head: 'body',
  }).map(([name, starts]) => [name, words(starts)]),
)

/** Builds a tree whose nodes keep their exact text. Nothing is added or moved, as a browser's parser would. */
export function parseMarkup(
  source: Source,
  isXml: boolean,
  start: number = 0,
  end: number = source.text.length,
): Node[] {
  const { text } = source
  const roots: Node[] = []
  const open: Element[] = []
  const same = (name: string): string => (isXml ? name : name.toLowerCase())
  const siblings = (): Node[] => open.at(-1)?.children ?? roots
  /** Everything before this offset is in the tree. */
  let done = start
  let tag = { name: '', start: 0, end: 0, attributes: [] as Attribute[] }
  let attribute = { name: '', offset: 0, value: '' }

  function addText(kind: Text['kind'], until: number): void {
    if (until > done) siblings().push({ kind, raw: text.slice(done, until), offset: done })
    done = Math.max(done, until)
  }

  function addSpecial(kind: Text['kind'], contentStart: number, contentEnd: number): void {
    addText('text', text.lastIndexOf('<', start + contentStart - 1))
    addText(kind, text.indexOf('>', start + contentEnd) + 1 || end)
  }

  function openElement(closesAt: number, isSelfClosed: boolean): void {
    addText('text', tag.start)
    const name = same(tag.name)
    while (!isXml && ENDED_BY.get(same(open.at(-1)?.name ?? ''))?.has(name)) open.pop()
    done = start + closesAt + 1
    const isStandalone = isSelfClosed || (!isXml && VOID.has(name))
    const element: Element = {
      kind: 'element',
      name: tag.name,
      attributes: tag.attributes,
      tail: text.slice(tag.end, done),
      children: [],
      endTag: '',
      isStandalone,
    }
    siblings().push(element)
    if (!isStandalone && open.push(element) > MAX_ELEMENT_DEPTH) {
      throw new TemplateError(
        `Elements are nested more than ${MAX_ELEMENT_DEPTH} deep`,
        source.positionOf(tag.start),
        `<${tag.name}>`,
      )
    }
  }

  function closeElement(nameStart: number, nameEnd: number): void {
    const name = same(text.slice(start + nameStart, start + nameEnd))
    const tagStart = text.lastIndexOf('<', start + nameStart)
    const tagEnd = text.indexOf('>', start + nameEnd) + 1 || end
    const current = open.at(-1)
    // A client-side template in a script element is markup too.
    if (current && name === 'script' && /template|html/i.test(attributeValue(current, 'type') ?? '')) {
      current.children.push(...parseMarkup(source, isXml, done, tagStart))
      done = tagStart
    }
    addText('text', tagStart)
    const index = open.findLastIndex((element) => same(element.name) === name)
    if (index < 0) return addText('other', tagEnd)
    ;(open.splice(index)[0] as Element).endTag = text.slice(tagStart, tagEnd)
    done = tagEnd
  }

  const ignore = (): void => undefined
  // Its package has two dozen modules, which a start can do without.
  htmlparser ??= createRequire(import.meta.url)('htmlparser2') as typeof Htmlparser
  const tokenizer = new htmlparser.Tokenizer(
    { xmlMode: isXml, decodeEntities: false, recognizeSelfClosing: true },
    {
      onopentagname(from, to): void {
        tag = { name: text.slice(start + from, start + to), start: start + from - 1, end: start + to, attributes: [] }
      },
      onattribname(from, to): void {
        attribute = { name: text.slice(start + from, start + to), offset: start + from, value: '' }
      },
      onattribdata(from, to): void {
        attribute.value += text.slice(start + from, start + to)
      },
      onattribend(_quote, to): void {
        const raw = text.slice(tag.end, start + to).trimEnd()
        const hasValue = raw.length > attribute.offset - tag.end + attribute.name.length
        tag.attributes.push({ ...attribute, value: hasValue ? attribute.value : undefined, raw })
        tag.end += raw.length
      },
      onopentagend: (at) => openElement(at, false),
      onselfclosingtag: (at) => openElement(at, true),
      onclosetag: closeElement,
      oncomment: (from, to) => addSpecial(text.startsWith('[CDATA[', start + from) ? 'cdata' : 'comment', from, to),
      oncdata: (from, to) => addSpecial('cdata', from, to),
      ondeclaration: (from, to) => addSpecial('other', from, to),
      onprocessinginstruction: (from, to) => addSpecial('other', from, to),
      // Text is whatever lies between the other tokens.
      ontext: ignore,
      ontextentity: ignore,
      onattribentity: ignore,
      onend: ignore,
    },
  )
  tokenizer.write(text.slice(start, end))
  tokenizer.end()
  addText('text', end)
  return roots
}
