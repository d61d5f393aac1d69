import { createRequire } from 'node:module'
import { ResponseStatusException } from './response-status-exception.js'

export const MAX_NESTING = 64

const secureJson: { parse(text: string): unknown } = createRequire(import.meta.url)('secure-json-parse')

export function tooDeep(subject: string = 'request'): ResponseStatusException {
  return new ResponseStatusException(400, `The ${subject} is nested more than ${MAX_NESTING} levels deep.`)
}

/** `subject` is what errors call the text, if it is no request body. */
export function parseJson(text: string, subject?: string): unknown {
  if (text.length > MAX_NESTING * 2 && countOf('{', text) + countOf('[', text) > MAX_NESTING)
    checkNesting(text, subject)
  try {
    return secureJson.parse(text)
  } catch (error) {
    const { message } = error as Error
    if (message.includes('forbidden'))
      throw new ResponseStatusException(400, 'The JSON has a __proto__ or constructor.prototype key.')
    // The parser's own message quotes the body, which may hold a password.
    const position = /position (\d+)/.exec(message)?.[1]
    const where = position
      ? ` at character ${Number(position) + 1}`
      : message.includes('end of JSON')
        ? ': it ends too early'
        : ''
    throw new ResponseStatusException(400, `The ${subject ?? 'request body'} is not valid JSON${where}.`)
  }
}

/** As far as the limit. Searching is much quicker than reading each character, and most bodies have few brackets. */
function countOf(bracket: string, text: string): number {
  let count = 0
  for (let at = text.indexOf(bracket); at >= 0 && count <= MAX_NESTING; at = text.indexOf(bracket, at + 1)) count++
  return count
}

/** JSON.parse takes any depth, but whatever walks the result would overflow the stack. */
function checkNesting(text: string, subject: string | undefined): void {
  let depth = 0
  let inString = false
  for (let at = 0; at < text.length; at++) {
    const character = text[at]
    if (character === '"') inString = !inString
    else if (inString) at += character === '\\' ? 1 : 0
    else if (character === ']' || character === '}') depth--
    else if ((character === '[' || character === '{') && ++depth > MAX_NESTING) throw tooDeep(subject)
  }
}
