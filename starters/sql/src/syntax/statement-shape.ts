import type { DatabaseVendor } from '../vendor.js'

const HEAD_WORDS = 12
const OBJECT_KINDS = new Set(['TABLE', 'VIEW', 'INDEX', 'TRIGGER', 'PROCEDURE', 'FUNCTION', 'EVENT'])
const ROUTINES = new Set(['TRIGGER', 'PROCEDURE', 'FUNCTION', 'EVENT'])
/** MySQL's `END IF` and its kin close what no `BEGIN` has opened. */
const OTHER_ENDINGS = new Set(['IF', 'LOOP', 'WHILE', 'REPEAT', 'CASE', 'FOR'])

/** Follows one statement's tokens, to tell a semicolon in the body of a trigger or routine from the one that ends it. */
export class StatementShape {
  readonly #vendor: DatabaseVendor
  readonly #head: string[] = []
  #creates: string | undefined
  #previous = ''
  #blocks = 0
  #parentheses = 0
  #hasJustEnded = false

  constructor(vendor: DatabaseVendor) {
    this.#vendor = vendor
  }

  /** Its first words, in capitals. */
  get head(): string {
    return this.#head.join(' ')
  }

  get isInBlock(): boolean {
    return this.#blocks > 0
  }

  /** The actions of a PostgreSQL rule have semicolons between parentheses. */
  get canEnd(): boolean {
    return this.#blocks === 0 && (this.#parentheses <= 0 || !/^CREATE (OR REPLACE )?RULE /.test(this.head))
  }

  addWord(written: string): void {
    const word = written.toUpperCase()
    if (this.#head.length < HEAD_WORDS) this.#head.push(word)
    if (this.#head[0] === 'CREATE' && OBJECT_KINDS.has(word)) this.#creates ??= word
    if (this.#hasJustEnded && OTHER_ENDINGS.has(word)) this.#blocks++
    // Only the END of a block follows a semicolon: that of a CASE expression, or a column of that name, cannot.
    this.#hasJustEnded = word === 'END' && this.isInBlock && [';', 'BEGIN', 'ATOMIC'].includes(this.#previous)
    if (this.#hasJustEnded) this.#blocks--
    else if (this.#opensBlock(word)) this.#blocks++
    this.#previous = word
  }

  addOther(first: string): void {
    if (first === '(') this.#parentheses++
    if (first === ')') this.#parentheses--
    this.#hasJustEnded = false
    this.#previous = first
  }

  #opensBlock(word: string): boolean {
    if (!ROUTINES.has(this.#creates ?? '')) return false
    if (this.#vendor === 'postgresql') return word === 'ATOMIC' && this.#previous === 'BEGIN'
    if (word !== 'BEGIN' || this.#parentheses > 0 || ['.', '@'].includes(this.#previous)) return false
    return this.#vendor === 'mysql' || !this.isInBlock
  }
}
