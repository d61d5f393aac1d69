import { closest, didYouMean } from '../../diagnostics/wording.js'
import type { Limits } from '../../types/description.js'
import { FORMATS } from '../../types/formats.js'
import type { RecordedType } from '../../types/record.js'
import type { DocComment, Tag } from './doc-comments.js'

type Kinds = readonly RecordedType['kind'][]

const NUMBERS: Kinds = ['number', 'integer', 'bigint']

/** Each tag, and the kinds of type that it limits. */
export const LIMITED_KINDS: Readonly<Record<keyof Limits, Kinds>> = {
  minimum: NUMBERS,
  maximum: NUMBERS,
  exclusiveMinimum: NUMBERS,
  exclusiveMaximum: NUMBERS,
  multipleOf: NUMBERS,
  minLength: ['string'],
  maxLength: ['string'],
  pattern: ['string'],
  format: ['string'],
  minItems: ['list'],
  maxItems: ['list'],
  uniqueItems: ['list'],
  minProperties: ['map'],
  maxProperties: ['map'],
}

/** What other libraries call them. */
const OTHER_NAMES: Readonly<Record<string, string>> = {
  min: '@minimum',
  max: '@maximum',
  length: '@minLength and @maxLength',
  size: '@minItems and @maxItems',
  regex: '@pattern',
  regexp: '@pattern',
  email: '@format email',
  uuid: '@format uuid',
  url: '@format uri',
  unique: '@uniqueItems',
  positive: '@exclusiveMinimum 0',
  notblank: '@pattern \\S',
  notempty: '@minLength 1',
  int: 'the type Integer',
  integer: 'the type Integer',
}

/** OpenAPI's, which say how a text is shown or encoded and ask nothing of it. */
const UNCHECKED_FORMATS = ['password', 'byte', 'binary']

/** What recording has to say. An error stops the build, since a limit that cannot be read would go unchecked. */
export class Findings {
  readonly warnings = new Set<string>()
  readonly errors = new Set<string>()
}

export const isLimit = (name: string): name is keyof Limits => Object.hasOwn(LIMITED_KINDS, name)

export function limitsOf({ tags, strayTags, lookalikes }: DocComment, place: () => string, findings: Findings): Limits {
  const limits: Record<string, unknown> = {}
  for (const { name } of strayTags.filter((tag) => isLimit(tag.name)))
    findings.errors.add(
      `${place()}: @${name} follows a declaration. Put its comment on a line of its own, above what it limits.`,
    )
  for (const name of lookalikes.filter(isLimit))
    findings.warnings.add(`${place()}: @${name} checks nothing as it is written. Write /** @${name} value */.`)
  for (const tag of tags) {
    const { name } = tag
    // Prettier's mark at the top of a file.
    if (name === 'format' && tag.text === '') continue
    if (!isLimit(name)) {
      const near = closest(name, Object.keys(LIMITED_KINDS), 2)
      const meant = near
        ? `@${near}`
        : Object.hasOwn(OTHER_NAMES, name.toLowerCase()) && OTHER_NAMES[name.toLowerCase()]
      if (meant) findings.warnings.add(`${place()}: @${name} checks nothing. Did you mean ${meant}?`)
      continue
    }
    try {
      limits[name] = settingOf(tag)
    } catch (error) {
      findings.errors.add(`${place()}: @${name} ${(error as Error).message}.`)
    }
    if (name !== 'format' || FORMATS.has(String(limits.format)) || UNCHECKED_FORMATS.includes(String(limits.format)))
      continue
    const known = [...FORMATS.keys()]
    const advice = didYouMean(String(limits.format), known) || ` The checked ones are ${known.join(', ')}.`
    findings.warnings.add(`${place()}: @format ${limits.format} checks nothing.${advice}`)
  }
  return limits
}

function settingOf({ name, text }: Tag): unknown {
  const [line = ''] = text.split('\n')
  const [word = ''] = line.split(/\s/)
  if (name === 'uniqueItems') return word !== 'false'
  if (word === '') throw new Error('needs a value')
  if (name === 'format') return word
  if (name === 'pattern') return patternOf(line.trim())
  const value = /^-?\d[\d_]*(\.\d+)?(e[+-]?\d+)?$/i.test(word) ? Number(word.replaceAll('_', '')) : Number.NaN
  if (!(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) throw new Error(`needs a number below 2^53, and has "${word}"`)
  if (/^\S+\s+\d/.test(line)) throw new Error(`needs one number, and has "${line}"`)
  if (name === 'multipleOf' && value <= 0) throw new Error('needs a number above 0')
  if (LIMITED_KINDS[name as keyof Limits] !== NUMBERS && !(Number.isInteger(value) && value >= 0))
    throw new Error(`needs a whole number from 0, and has "${word}"`)
  return value
}

function patternOf(text: string): string {
  if (text.includes('\uFFFD')) throw new Error('has a character that is not UTF-8. Save the file as UTF-8')
  // Taken as it is, /^a$/ could never match.
  if (/^(\/\^.*\/[a-z]*|\/.*\$\/[a-z]*|(["']).*\2)$/.test(text))
    throw new Error('takes the expression alone, without slashes, flags or quotes')
  try {
    new RegExp(text, 'u')
    return text
  } catch (error) {
    throw new Error(`is not valid: ${(error as Error).message}`)
  }
}

/** For the comment of an object type or a method. There `@pattern` and `@format` have other meanings too. */
export function warnOfIdleTags({ tags }: DocComment, place: () => string, findings: Findings): void {
  for (const { name } of tags.filter((tag) => isLimit(tag.name) && !['pattern', 'format'].includes(tag.name)))
    findings.warnings.add(`${place()}: @${name} checks nothing here. Put it on a member or a parameter.`)
}
