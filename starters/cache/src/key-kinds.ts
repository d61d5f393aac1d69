/** Notices a put or eviction whose keys are of a kind that no reader has, as when it has `'1'` and they have `1`. */
export class KeyKinds {
  /** The methods that have not read yet, whose keys are unknown. */
  readonly #silent = new Set<string>()
  readonly #read = new Set<string>()
  readonly #reported = new Set<string>()

  expect(reader: string): void {
    this.#silent.add(reader)
  }

  noteRead(reader: string, key: string): void {
    this.#silent.delete(reader)
    this.#read.add(kindOf(key))
  }

  /** Says so once for each writer. */
  mismatchOf(writer: string, key: string): string | undefined {
    if (this.#silent.size > 0 || this.#read.size === 0 || this.#reported.has(writer)) return undefined
    const kind = kindOf(key)
    if (this.#read.has(kind)) return undefined
    this.#reported.add(writer)
    return `its key is ${kind}, and each key so far has been ${[...this.#read].join(' or ')}`
  }
}

function kindOf(key: string): string {
  if (key.startsWith('"')) return 'a string'
  if (key.startsWith('[')) return 'an array, as that of several arguments is'
  if (/^-?\d/.test(key)) return key.endsWith('n') ? 'a bigint' : 'a number'
  return /[})\]]$/.test(key) ? 'an object' : key
}
