/** Tells a CR that is part of a file's line ends from one that is data, by how lines end outside quotes. */
export class LineEnds {
  #hasCrLf = false
  #hasCr = false
  #hasLf = false

  see(blank: string): void {
    this.#hasCrLf ||= blank.includes('\r\n')
    this.#hasCr ||= /\r(?![\r\n])/.test(blank)
    this.#hasLf ||= blank.includes('\n')
  }

  unify(sql: string): string {
    const unified = this.#hasCrLf ? sql.replace(/\r+\n/g, '\n') : sql
    if (!this.#hasCr) return unified
    // In a file that mixes them, a CR must still end the comment that it has been taken to end.
    return this.#hasLf ? unified.replace(/((?:--|#)[^\r\n']*)\r/g, '$1\n') : unified.replaceAll('\r', '\n')
  }
}
