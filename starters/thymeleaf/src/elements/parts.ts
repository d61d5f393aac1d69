import { Code, js, listOf } from '../code/code.js'

/** Code that takes in the text around it, so that a page has fewer pieces to join. */
export type Slot = (before: string, after: string) => Code

/** Part of a page: text as it is, or what gives text. */
export type Part = string | Code | Slot

/** `+` would leave a tree of pieces, which V8 walks again for every page. */
export function flat(...texts: readonly string[]): string {
  return texts.join('')
}

/** One expression for several parts, with neighbouring text joined beforehand. */
export function join(parts: readonly Part[]): Code {
  const runs: string[][] = [[]]
  const computed: (Code | Slot)[] = []
  for (const part of parts) {
    if (typeof part === 'string') runs[computed.length]?.push(part)
    else runs[computed.push(part)] = []
  }
  const texts = runs.map((run) => run.join(''))
  const take = (index: number): string => texts.splice(index, 1, '')[0] ?? ''
  const terms = computed.flatMap((part, index) =>
    part instanceof Code ? [take(index), part] : [part(take(index), take(index + 1))],
  )
  const all = [...terms, take(computed.length)].filter((term) => term !== '')
  return all.length === 0 ? js`''` : js`(${listOf(all, '+')})`
}
