import type { TypeDescription } from 'vernal'
import { toJson } from '../messages/json-converter.js'
import { present, type TypeOf, takesNull, takesUndefined, type Usage, usageOf } from '../metadata/described-types.js'
import { type Narrowings, writtenMembers } from './narrowing.js'

export type WriteJson = (value: unknown) => string

// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON escapes exactly these
const NEEDS_ESCAPE = /["\\\x00-\x1f\ud800-\udfff]/
/** Up to here, a loop is quicker than the pattern. */
const SHORT = 24

/** A string as it stands between JSON's quotes. */
function escaped(text: string): string {
  if (text.length > SHORT) return NEEDS_ESCAPE.test(text) ? JSON.stringify(text).slice(1, -1) : text
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at)
    if (code < 0x20 || code === 0x22 || code === 0x5c || (code >= 0xd800 && code <= 0xdfff))
      return JSON.stringify(text).slice(1, -1)
  }
  return text
}

/** Code for the usual value of a primitive: whether `$` is one, and its JSON. */
interface Inline {
  readonly test: string
  readonly text: string
  readonly isQuoted?: boolean
}

function inlineOf(type: TypeDescription): Inline | undefined {
  const kind = type.kind === 'enum' ? typeof type.values[0]?.value : type.kind
  if (kind === 'string') return { test: "typeof $ === 'string'", text: 'escaped($)', isQuoted: true }
  if (kind === 'number' || kind === 'integer') return { test: 'Number.isFinite($)', text: '$' }
  return kind === 'boolean' ? { test: "typeof $ === 'boolean'", text: "($ ? 'true' : 'false')" } : undefined
}

/**
 * Generates a function for each object and list type that writes its usual values in one expression. Whatever is
 * unusual is narrowed and then written the general way, so that both give the same JSON.
 */
export class JsonWriters {
  readonly #narrowings: Narrowings
  readonly #known = new Map<TypeDescription, WriteJson>()

  constructor(narrowings: Narrowings) {
    this.#narrowings = narrowings
  }

  for(declared: TypeDescription, usage: Usage): WriteJson {
    const type = present(declared)
    const known = this.#known.get(type)
    if (known) return known
    const narrow = this.#narrowings.for(type, usage)
    const general: WriteJson = (value) => (value === undefined || value === null ? 'null' : toJson(narrow(value)))
    const isPlainObject = type.kind === 'object' && !type.json && !type.rest && !type.isOpaque
    if (!isPlainObject && type.kind !== 'list') return general
    // A type that contains itself needs its function before that exists.
    let made: WriteJson
    this.#known.set(type, (value) => made(value))
    // Functions reach the code as parameters. Only the names of members are written into it, as string literals.
    const given: unknown[] = []
    const textOf = (each: TypeDescription, at: Usage, variable: string): string => {
      const call = `write${given.push(this.for(each, at)) - 1}(${variable})`
      const inline = inlineOf(present(each))
      if (!inline) return call
      const text = inline.isQuoted ? `'"' + ${inline.text} + '"'` : inline.text
      return `(${inline.test} ? ${text} : `.replaceAll('$', variable).concat(`${call})`)
    }
    const body =
      type.kind === 'list'
        ? listCode(textOf(type.element, usage, 'item'))
        : objectCode(type as TypeOf<'object'>, usage, textOf)
    const parameters = ['escaped', 'general', ...given.map((_each, index) => `write${index}`)]
    made = new Function(...parameters, `'use strict'; return (value) => {\n${body}\n}`)(escaped, general, ...given)
    this.#known.set(type, made)
    return made
  }
}

function listCode(item: string): string {
  return `if (!Array.isArray(value)) return general(value)
let text = '['
for (let at = 0; at < value.length; at++) { const item = value[at]; text += (at > 0 ? ',' : '') + ${item} }
return text + ']'`
}

function objectCode(
  type: TypeOf<'object'>,
  usage: Usage,
  textOf: (type: TypeDescription, at: Usage, variable: string) => string,
): string {
  const members = writtenMembers(type)
  const [first] = members
  // Only a member that is always there can go without a comma.
  const startsSurely = first !== undefined && !takesUndefined(first.type)
  const lines = [
    "if (typeof value !== 'object' || value === null || Array.isArray(value) || value.toJSON !== undefined) return general(value)",
  ]
  const tests: string[] = []
  const pieces: string[] = []
  let literal = startsSurely ? '{' : ''
  const emit = (code: string): void => {
    pieces.push(JSON.stringify(literal), code)
    literal = ''
  }
  for (const [index, member] of members.entries()) {
    const variable = `member${index}`
    const key = `${index === 0 && startsSurely ? '' : ','}${JSON.stringify(member.name)}:`
    const at = usageOf(member, type, usage)
    const inline = takesNull(member.type) ? undefined : inlineOf(member.type)
    const isThere = `${variable} !== undefined && typeof ${variable} !== 'function'`
    lines.push(`const ${variable} = value[${JSON.stringify(member.name)}]`)
    if (takesUndefined(member.type))
      emit(`(${isThere} ? ${JSON.stringify(key)} + ${textOf(member.type, at, variable)} : '')`)
    else {
      const quote = inline?.isQuoted ? '"' : ''
      tests.push(inline?.test.replaceAll('$', variable) ?? isThere)
      literal += key + quote
      emit(inline?.text.replaceAll('$', variable) ?? textOf(member.type, at, variable))
      literal = quote
    }
  }
  if (tests.length > 0) lines.push(`if (!(${tests.join(' && ')})) return general(value)`)
  const text = [...pieces, JSON.stringify(`${literal}${startsSurely ? '}' : ''}`)].join(' + ')
  return `${lines.join(';\n')};\nreturn ${startsSurely ? text : `'{' + (${text}).slice(1) + '}'`}`
}
