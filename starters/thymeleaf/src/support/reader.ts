const MAX_DEPTH = 64

/** A cursor in an expression's text. */
export class Reader {
  readonly text: string
  at = 0
  #depth: number

  constructor(text: string, depth: number = 0) {
    this.text = text
    this.#depth = depth
  }

  get depth(): number {
    return this.#depth
  }

  /** Takes what a sticky pattern matches after any white space. */
  take(pattern: RegExp): string | undefined {
    while (/\s/.test(this.text.charAt(this.at))) this.at++
    pattern.lastIndex = this.at
    const matched = pattern.exec(this.text)?.[0]
    this.at += matched?.length ?? 0
    return matched
  }

  expect(pattern: RegExp, what: string): string {
    return this.take(pattern) ?? this.fail(what)
  }

  fail(expected: string): never {
    const rest = this.text.slice(this.at).trim()
    throw new SyntaxError(`Expected ${expected} ${rest ? `before ${JSON.stringify(rest.slice(0, 20))}` : 'at the end'}`)
  }

  /** Parses all of the text. */
  whole<T>(parse: () => T): T {
    const result = parse()
    this.expect(/$/y, 'an operator or the end')
    return result
  }

  nested<T>(parse: () => T): T {
    if (++this.#depth > MAX_DEPTH) throw new SyntaxError(`The expression is nested more than ${MAX_DEPTH} deep`)
    const result = parse()
    this.#depth--
    return result
  }

  /** Items between commas, as far as the closing token. */
  list<T>(closing: RegExp, what: string, item: () => T): T[] {
    const items: T[] = []
    if (this.take(closing) !== undefined) return items
    do items.push(item())
    while (this.take(/,/y))
    this.expect(closing, what)
    return items
  }

  /** The text as far as the brace that closes one just taken. */
  braced(): string {
    const end = closingBrace(this.text, this.at)
    if (end < 0) throw new SyntaxError('A { is not closed')
    const content = this.text.slice(this.at, end)
    this.at = end + 1
    return content
  }
}

function closingBrace(text: string, from: number): number {
  for (const [at, character, depth] of outsideQuotes(text, from)) if (character === '}' && depth < 0) return at
  return -1
}

/** Each character that is not in quotes, with the depth of braces that holds after it. */
export function* outsideQuotes(text: string, from: number = 0): Generator<[number, string, number]> {
  let depth = 0
  let quote: string | undefined
  for (let at = from; at < text.length; at++) {
    const character = text.charAt(at)
    if (quote) {
      // Spring's `'\'` is a backslash, so one escapes a quote only if another quote follows.
      if (character === '\\' && text.includes(quote, at + 2)) at++
      else if (character === quote) quote = undefined
    } else if ((character === "'" || character === '"') && text.includes(character, at + 1)) quote = character
    else {
      depth += character === '{' ? 1 : character === '}' ? -1 : 0
      yield [at, character, depth]
    }
  }
}

/** Splits `name(arguments)` at the parenthesis that the last one closes. */
export function splitCall(text: string): [string, string | undefined] {
  const trimmed = text.trim()
  const opened: number[] = []
  for (const [at, character, depth] of trimmed.endsWith(')') ? outsideQuotes(trimmed) : []) {
    if (depth === 0 && character === '(') opened.push(at)
    const start = depth === 0 && character === ')' ? opened.pop() : undefined
    if (start && at === trimmed.length - 1) return [trimmed.slice(0, start).trim(), trimmed.slice(start + 1, -1)]
  }
  return [trimmed, undefined]
}
