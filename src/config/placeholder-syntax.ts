import { MAX_NESTING } from './key.js'

export interface Placeholder {
  readonly name: Template
  readonly fallback: Template | undefined
}

export type Template = readonly (string | Placeholder)[]

export class PlaceholderError extends Error {}

/** Splits text into literal parts and `${name:fallback}`. An escaped or unclosed `${` is literal. */
export function parseTemplate(text: string, depth: number = 0): Template {
  if (depth > MAX_NESTING) throw new PlaceholderError(`placeholders are nested more than ${MAX_NESTING} deep`)
  const parts: (string | Placeholder)[] = []
  let at = 0
  for (let start = text.indexOf('${'); start >= 0; start = text.indexOf('${', at)) {
    if (text[start - 1] === '\\') {
      parts.push(`${text.slice(at, start - 1)}\${`)
      at = start + 2
      continue
    }
    const { colon, end } = findEnd(text, start + 2)
    if (end === undefined) break
    parts.push(text.slice(at, start), {
      name: parseTemplate(text.slice(start + 2, colon ?? end).replaceAll('\\:', ':'), depth + 1),
      fallback: colon === undefined ? undefined : parseTemplate(text.slice(colon + 1, end), depth + 1),
    })
    at = end + 1
  }
  return [...parts, text.slice(at)].filter((part) => part !== '')
}

function findEnd(text: string, from: number): { colon?: number | undefined; end?: number } {
  let open = 0
  let colon: number | undefined
  for (let at = from; at < text.length; at++) {
    const character = text[at]
    if (character === '{') open++
    else if (character === '}' && open-- === 0) return { colon, end: at }
    else if (character === ':' && open === 0 && text[at - 1] !== '\\') colon ??= at
  }
  return {}
}

/** The placeholder that makes up all of the text, if one with a fixed name does. */
export function solePlaceholder(text: string): { name: string; fallback: string | undefined } | undefined {
  const [part, ...others] = parseTemplate(text)
  if (typeof part !== 'object' || others.length > 0) return undefined
  const [name, ...rest] = part.name
  if (typeof name !== 'string' || rest.length > 0) return undefined
  const { colon } = findEnd(text, 2)
  return { name: name.trim(), fallback: colon === undefined ? undefined : text.slice(colon + 1, -1) }
}

/** The keys that the text's placeholders name outright. */
export function referencedKeys(text: string): string[] {
  return Array.from(text.matchAll(/\$\{([^${}:]+)[:}]/g), (match) => (match[1] ?? '').trim())
}
