import { Code } from '../code/code.js'

const marked = new WeakSet<Code>()

/** Marks code that gives the same few values again and again: a literal, a plain message, or a choice among such. */
export function recurring(code: Code, from: readonly Code[] = []): Code {
  if (from.every((each) => marked.has(each))) marked.add(code)
  return code
}

export function isRecurring(code: Code): boolean {
  return marked.has(code)
}

type Print = (value: unknown) => string

/** Keeps what was printed for the last two texts. */
export function remembering(print: Print): Print {
  let [last, lastPrinted, earlier, earlierPrinted] = ['', print(''), '', print('')]
  return (value) => {
    if (typeof value !== 'string') return print(value)
    if (value === last) return lastPrinted
    if (value === earlier) return earlierPrinted
    earlier = last
    earlierPrinted = lastPrinted
    last = value
    lastPrinted = print(value)
    return lastPrinted
  }
}
