/** Why a value is not of a type. It quotes no value and no key of a map, since it is logged. */
export class Misfit {
  readonly reason: string
  readonly path: string

  constructor(reason: string, path: string = '') {
    this.reason = reason
    this.path = path
  }

  /** The same, seen from one step further out. */
  within(step: string): Misfit {
    return new Misfit(this.reason, step + this.path)
  }
}

/** Gives the typed value for a piece of parsed JSON, or a `Misfit`. */
export type Read = (data: unknown) => unknown

export function notA(expected: string, data: unknown): Misfit {
  return new Misfit(data === undefined ? 'is missing' : data === null ? 'is null' : `is not ${expected}`)
}
