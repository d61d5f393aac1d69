import { createRequire } from 'node:module'
import type * as FastXml from 'fast-xml-parser'
import { decodeText } from '../http/charsets.js'
import { MAX_NESTING, tooDeep } from '../http/json-parsing.js'
import type { HttpInput } from '../http/request-body.js'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { xmlElements } from '../http/xml-elements.js'
import { HttpMessageConverter } from './http-message-converter.js'
import { plainValue } from './json-converter.js'

const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }
const NO_MARKUP = /<!\[CDATA\[.*?(?:\]\]>|$)|<!--.*?(?:-->|$)/gs
const XML_NAME = /^[A-Za-z_][\w.-]*$/
const NOT_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu

/** An element as the parser gives it when order is kept: its name holds its children, and `:@` its attributes. */
type XmlNode = Record<string, XmlNode[] | Record<string, string> | string>

/** Reads and writes XML, where `fast-xml-parser` is installed. A list is a repeated element. */
export class XmlHttpMessageConverter extends HttpMessageConverter {
  readonly mediaTypes: readonly string[] = ['application/xml', 'text/xml', 'application/*+xml']

  override read(input: HttpInput): unknown {
    const declared = /^<\?xml[^>]*encoding=["']([\w.-]+)/.exec(input.bytes.toString('latin1', 0, 100))?.[1]
    // .NET declares UTF-16 for any string, but a declaration that can be read like this is not in UTF-16.
    const text = decodeText(
      input.bytes,
      input.charset ?? (/^utf-(16|32)/i.test(declared ?? '') ? undefined : declared?.toLowerCase()),
    )
    // Entities can be declared nowhere else, so without a DOCTYPE there is nothing to expand.
    if (/<!DOCTYPE/i.test(text.replace(NO_MARKUP, ''))) throw malformed('a DOCTYPE is not allowed')
    const { XMLParser, XMLValidator }: typeof FastXml = createRequire(import.meta.url)('fast-xml-parser')
    const verdict = XMLValidator.validate(text)
    if (verdict !== true) throw malformed(`see line ${verdict.err.line}`)
    const parser = new XMLParser({
      preserveOrder: true,
      ignoreAttributes: false,
      attributeNamePrefix: '',
      removeNSPrefix: true,
      ignoreDeclaration: true,
      ignorePiTags: true,
      parseTagValue: false,
      trimValues: false,
      processEntities: false,
      cdataPropName: '#cdata',
      maxNestedTags: MAX_NESTING + 1,
    })
    try {
      return dataOf((parser.parse(text) as XmlNode[]).find((node) => !('#text' in node)) ?? {}, 1)
    } catch (error) {
      throw /nested/i.test((error as Error).message) ? tooDeep() : error
    }
  }

  override write(value: unknown): string | Uint8Array {
    const data = plainValue(value)
    if (Array.isArray(data)) return element('List', { item: data }, 0)
    const type = Object(value).constructor?.name
    return element(!type || type === 'Object' ? 'response' : type, data, 0)
  }
}

function malformed(reason: string): ResponseStatusException {
  return new ResponseStatusException(400, `The request body is not acceptable XML: ${reason}.`)
}

function unescapeXml(text: string): string {
  return text.replace(/&(#x?)?(\w+);/g, (_reference, numeric: string | undefined, name: string) => {
    const code = numeric ? Number.parseInt(name, numeric === '#x' ? 16 : 10) : Number.NaN
    const character =
      code > 0 && code <= 0x10ffff
        ? String.fromCodePoint(code)
        : !numeric && Object.hasOwn(ENTITIES, name) && ENTITIES[name]
    if (!character) throw malformed('it refers to an unknown entity')
    return character
  })
}

function nameOf(node: XmlNode): string {
  return Object.keys(node).find((key) => key !== ':@') ?? ''
}

function attributesOf(node: XmlNode): Map<string, string> {
  return new Map(Object.entries(node[':@'] ?? {}).map(([name, text]) => [name, unescapeXml(String(text))]))
}

/** The key of an `<entry>` as `element` writes one. */
function keyOf(node: XmlNode): string | undefined {
  const attributes = nameOf(node) === 'entry' ? attributesOf(node) : undefined
  const key = attributes?.size === 1 ? attributes.get('key') : undefined
  return key === undefined || XML_NAME.test(key) || key === '__proto__' ? undefined : key
}

/** Text for a leaf, null for one that is nil, and otherwise an object of attributes and children. */
function dataOf(node: XmlNode, depth: number): unknown {
  if (depth > MAX_NESTING) throw tooDeep()
  const attributes = keyOf(node) === undefined ? attributesOf(node) : new Map<string, string>()
  const children = new Map<string, unknown[]>()
  let text = ''
  for (const child of (node[nameOf(node)] ?? []) as XmlNode[]) {
    const tag = nameOf(child)
    if (tag === '#text') text += unescapeXml(String(child[tag]))
    else if (tag === '#cdata') text += (child[tag] as XmlNode[])[0]?.['#text'] ?? ''
    else {
      const name = keyOf(child) ?? tag
      if (!children.has(name)) children.set(name, [])
      children.get(name)?.push(dataOf(child, depth + 1))
    }
  }
  const isBlank = text.trim() === ''
  if (attributes.size + children.size === 0) return depth === 1 && isBlank ? {} : text
  if (children.size === 0 && isBlank && ['true', '1'].includes(attributes.get('nil') ?? '')) return null
  const data = Object.fromEntries([
    ...attributes,
    ...Array.from(children, ([name, each]) => [name, each.length === 1 ? each[0] : each]),
  ])
  if (!isBlank) data.value ??= text
  xmlElements.set(data, { children: [...children.keys()], text })
  return data
}

function escapeXml(text: string): string {
  return text.replace(NOT_XML, '\ufffd').replace(/[&<>"\r]/g, (character) => `&#${character.charCodeAt(0)};`)
}

/** A key that is no XML name goes into an attribute, so that no data can become markup. */
function element(name: string, given: unknown, depth: number): string {
  if (depth > MAX_NESTING * 4) throw new TypeError('The value is circular, or too deeply nested to write as XML.')
  const value = plainValue(typeof Object(given).toJSON === 'function' ? Object(given).toJSON() : given)
  if (value === undefined || typeof value === 'function') return ''
  if (Array.isArray(value))
    return value.map((item) => element(name, Array.isArray(item) ? { item } : item, depth + 1)).join('')
  const [open, close] = XML_NAME.test(name) ? [name, name] : [`entry key="${escapeXml(name)}"`, 'entry']
  if (value === null) return `<${open}/>`
  const content =
    typeof value === 'object'
      ? Object.entries(value)
          .map(([key, item]) => element(key, item, depth + 1))
          .join('')
      : escapeXml(String(value))
  return `<${open}>${content}</${close}>`
}
