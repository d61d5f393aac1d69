import { Code, js, listOf } from '../code/code.js'

/** Part of a page: text as it is, or code that gives text. */
export type Part = string | Code

/** One expression for several parts, with neighbouring text joined beforehand. */
export function join(parts: readonly Part[]): Code {
  const terms: Part[] = []
  let run: string[] = []
  const endRun = (): void => {
    // `+` would leave a tree of pieces, which V8 walks again for every page.
    const text = run.join('')
    if (text !== '') terms.push(text)
    run = []
  }
  for (const part of parts) {
    if (typeof part === 'string') run.push(part)
    else {
      endRun()
      terms.push(part)
    }
  }
  endRun()
  return terms.length === 0 ? js`''` : js`(${listOf(terms, '+')})`
}
