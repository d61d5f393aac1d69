/** One segment of a pattern. `rest` stands for any number of segments. */
export type Part =
  | { readonly kind: 'literal'; readonly text: string }
  | { readonly kind: 'variable'; readonly name: string | undefined }
  | {
      readonly kind: 'regex'
      readonly regex: RegExp
      readonly names: readonly string[]
      readonly shape: string
      readonly wildcards: number
    }
  | { readonly kind: 'rest'; readonly name: string | undefined }

export type PathVariables = Record<string, string>

/** With several wildcards in a segment, matching takes more than linear time. */
const MAX_AMBIGUOUS_SEGMENT = 255
const RANK = { literal: 0, regex: 1, variable: 1, rest: 2 } as const

/** `/users/{id}`, `/users/:id`, `/files/{name:[a-z]+}.*`, `/docs/{*rest}`, `/static/**`. */
export class PathPattern {
  readonly text: string
  readonly parts: readonly Part[]
  readonly variables: readonly string[]
  readonly #restAt: number

  /** @throws SyntaxError with the reason. */
  constructor(text: string) {
    this.text = text.startsWith('/') ? text : `/${text}`
    this.parts = splitSegments(this.text.slice(1)).map(parsePart)
    this.variables = this.parts.flatMap((part) =>
      part.kind === 'regex' ? part.names : part.kind === 'literal' ? [] : (part.name ?? []),
    )
    this.#restAt = this.parts.findIndex(({ kind }) => kind === 'rest')
    if (this.parts.findLastIndex(({ kind }) => kind === 'rest') !== this.#restAt)
      throw new SyntaxError('it has ** or {*name} twice')
    const repeated = this.variables.find((name, index) => this.variables.indexOf(name) !== index)
    if (repeated) throw new SyntaxError(`it has the variable "${repeated}" twice`)
  }

  /** The same for two patterns that differ only in the names of their variables. */
  get shape(): string {
    return JSON.stringify(
      this.parts.map((part) =>
        part.kind === 'literal' ? part.text : part.kind === 'regex' ? [part.shape] : RANK[part.kind],
      ),
    )
  }

  /** The parts before a `**`, or all of them. */
  get head(): readonly Part[] {
    return this.#restAt < 0 ? this.parts : this.parts.slice(0, this.#restAt)
  }

  get hasRest(): boolean {
    return this.#restAt >= 0
  }

  match(segments: readonly string[]): PathVariables | undefined {
    const { parts } = this
    const surplus = segments.length - parts.length
    if (this.#restAt < 0 ? surplus !== 0 : surplus < -1) return undefined
    const variables: PathVariables = Object.create(null)
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index] as Part
      if (part.kind === 'rest') {
        const taken = part.name ? segments.slice(index, index + surplus + 1) : []
        if (part.name) variables[part.name] = taken.map((segment) => `/${segment}`).join('')
      } else if (
        !matchPart(part, segments[this.#restAt >= 0 && index > this.#restAt ? index + surplus : index] ?? '', variables)
      ) {
        return undefined
      }
    }
    return variables
  }

  /** If the last segment can be empty, as in `/a/` and `/a/{name:.*}`, the pattern without it. */
  withoutFinalSlash(): PathPattern | undefined {
    const last = this.parts.at(-1) as Part
    if (this.parts.length === 1 || last.kind === 'rest' || !matchPart(last, '', {})) return undefined
    return new PathPattern(
      splitSegments(this.text.slice(1))
        .slice(0, -1)
        .map((segment) => `/${segment}`)
        .join(''),
    )
  }

  /** Whether some path could match both. It may say yes where the answer is no, and never the other way round. */
  mayOverlap(other: PathPattern): boolean {
    const [mine, theirs] = [this.head, other.head]
    if ((!this.hasRest && mine.length < theirs.length) || (!other.hasRest && theirs.length < mine.length)) return false
    return mine.every((part, index) => {
      const counterpart = theirs[index]
      if (!counterpart || counterpart.kind === 'rest' || part.kind === 'rest') return true
      if (part.kind === 'literal') return matchPart(counterpart, part.text, {})
      return counterpart.kind !== 'literal' || matchPart(part, counterpart.text, {})
    })
  }

  /** Whether every path that matches `other` matches this. It may say no where the answer is yes. */
  covers(other: PathPattern): boolean {
    const [mine, theirs] = [this.head, other.head]
    const fitsLength = this.hasRest
      ? this.#restAt === this.parts.length - 1 && theirs.length >= mine.length
      : !other.hasRest && theirs.length === mine.length
    return (
      fitsLength &&
      mine.every((part, index) => {
        const counterpart = theirs[index] as Part
        if (counterpart.kind === 'literal') return part.kind !== 'rest' && matchPart(part, counterpart.text, {})
        return part.kind === 'variable' && counterpart.kind === 'variable'
      })
    )
  }

  /** Negative if this is the more specific: from the left, text beats a variable, and that beats `**`. */
  compare(other: PathPattern): number {
    for (let index = 0; index < Math.max(this.parts.length, other.parts.length); index++) {
      const [mine, theirs] = [this.parts[index], other.parts[index]]
      // After a `**`, the pattern that goes on says more. Otherwise the one that goes on has an empty `**`.
      if (!mine || !theirs) return (mine ? 1 : -1) * (this.#restAt >= 0 && this.#restAt < index ? -1 : 1)
      if (RANK[mine.kind] !== RANK[theirs.kind]) return RANK[mine.kind] - RANK[theirs.kind]
    }
    const detail = ({ parts }: PathPattern): number =>
      parts.reduce((sum, part) => sum + (part.kind === 'regex' ? part.shape.length : 0), 0)
    return detail(other) - detail(this)
  }
}

function matchPart(part: Exclude<Part, { kind: 'rest' }>, segment: string, variables: PathVariables): boolean {
  if (part.kind === 'literal') return part.text === segment
  if (part.kind === 'variable') {
    if (part.name) variables[part.name] = segment
    return segment !== ''
  }
  const match = part.wildcards > 1 && segment.length > MAX_AMBIGUOUS_SEGMENT ? null : part.regex.exec(segment)
  for (const [index, name] of part.names.entries()) variables[name] = match?.groups?.[`v${index}`] ?? ''
  return match !== null
}

/** A slash inside `{…}` belongs to a regular expression. */
function splitSegments(text: string): string[] {
  const segments = ['']
  for (const token of tokensOf(text)) {
    if (token === '/') segments.push('')
    else segments[segments.length - 1] += token
  }
  return segments
}

/** Single characters, and each `{…}` as a whole. */
function tokensOf(text: string): string[] {
  const tokens: string[] = []
  let depth = 0
  for (const [character] of text.matchAll(/\\.|./gsu)) {
    if (depth > 0) tokens[tokens.length - 1] += character
    else tokens.push(character)
    if (character === '{') depth++
    else if (character === '}' && --depth < 0) throw new SyntaxError('a } has no {')
  }
  if (depth > 0) throw new SyntaxError('a { is not closed')
  return tokens
}

function parsePart(written: string): Part {
  const text = written.replace(/^:(\w+)\((.+)\)$/, '{$1:$2}').replace(/(^|[-.]):([A-Za-z_]\w*)(?![^{]*\})/g, '$1{$2}')
  if (/^:\w+\?$/.test(written)) throw new SyntaxError('an optional parameter is not supported; map both paths')
  const [whole, star, name] = /^\{(\*?)([\w$-]+)\}$/.exec(text) ?? []
  if (whole || text === '*' || text === '**') return { kind: star || text === '**' ? 'rest' : 'variable', name }
  if (!/[{*?]/.test(text)) return { kind: 'literal', text }
  if (text.includes('**') || text.includes('{*')) throw new SyntaxError('** and {*name} must be a whole segment')

  const names: string[] = []
  let wildcards = 0
  const pieces = tokensOf(text).map((token) => {
    if (token === '?') return '.'
    if (token !== '*' && !token.startsWith('{')) return token.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
    wildcards++
    if (token === '*') return '.*'
    const [, variable, expression = '.+'] = /^\{([\w$-]+)(?::(.+))?\}$/s.exec(token) ?? []
    if (!variable) throw new SyntaxError(`${token} is not a variable`)
    return `(?<v${names.push(variable) - 1}>${expression.replace(/^\^|(?<!\\)\$$/g, '')})`
  })
  const shape = pieces.join('')
  return {
    kind: 'regex',
    regex: new RegExp(`^${shape}$`, shape.includes('\\p{') ? 'su' : 's'),
    names,
    shape,
    wildcards,
  }
}

/** Joins a controller's path and a method's. */
export function joinPaths(base: string, path: string): string {
  if (path === '') return base || '/'
  return `${base.replace(/\/\*?$/, '')}/${path.replace(/^\//, '')}`
}
