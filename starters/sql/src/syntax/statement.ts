/** One statement of a script. */
export interface Statement {
  readonly sql: string
  /** Where it starts in its script. */
  readonly offset: number
  /** Its first words, in capitals and without comments. */
  readonly head: string
}
