import type { Part, PathPattern } from './path-pattern.js'

/** A place in a path that varies. A wildcard has no name. */
export interface PathVariableDescription {
  readonly name: string | undefined
  /** What it must match as a whole, if not any segment. */
  readonly pattern?: RegExp | undefined
  /** Whether it stands for any number of segments. */
  readonly isRest?: boolean
}

export type PathPiece = string | PathVariableDescription

/** An escape, a character class, a wildcard, or one character. */
const REGEX_TOKEN = /\\.|\[(?:\\.|[^\]\\])*\]|\.\*|./gsu

/** The pattern from left to right, as literal text and what varies. */
export function piecesOf({ parts }: PathPattern): PathPiece[] {
  return parts.flatMap((part): PathPiece[] => {
    if (part.kind === 'literal') return [`/${part.text}`]
    return ['/', ...(part.kind === 'regex' ? regexPieces(part) : [{ name: part.name, isRest: part.kind === 'rest' }])]
  })
}

/** Reads the compiled expression, in which each outermost group is a variable. */
function regexPieces({ shape, names, regex }: Extract<Part, { kind: 'regex' }>): PathPiece[] {
  const chunks: string[] = []
  let depth = 0
  for (const [token] of shape.matchAll(REGEX_TOKEN)) {
    if (depth > 0) chunks[chunks.length - 1] += token
    else chunks.push(token)
    depth += token === '(' ? 1 : token === ')' ? -1 : 0
  }
  return chunks.map((chunk) => {
    const [, index, expression = chunk] = /^\(\?<v(\d+)>(.*)\)$/s.exec(chunk) ?? []
    if (index === undefined && !chunk.startsWith('.')) return chunk.replace(/^\\/, '')
    const pattern = expression === '.+' ? undefined : new RegExp(`^(?:${expression})$`, regex.unicode ? 'u' : '')
    return { name: index === undefined ? undefined : names[Number(index)], pattern }
  })
}
