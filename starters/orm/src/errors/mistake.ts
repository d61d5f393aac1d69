/** A mistake in a repository's method. Whoever catches it knows where it is. */
export class Mistake extends Error {
  readonly fix: string

  constructor(problem: string, fix: string) {
    super(problem)
    this.fix = fix
  }
}
