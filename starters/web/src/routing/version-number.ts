/** An API version. `v1`, `1.0` and `1.0.0` are the same one. */
export class VersionNumber {
  /** As it was written, without a `+`. */
  readonly text: string
  readonly #parts: readonly number[]

  private constructor(text: string, parts: readonly number[]) {
    this.text = text
    this.#parts = parts
  }

  /** Up to three numbers after any letters, or a day such as `2030-01-31`. Nothing, for any other text. */
  static parse(text: string): VersionNumber | undefined {
    const match =
      /^[a-z]*(\d{1,9})(?:\.(\d{1,9})(?:\.(\d{1,9}))?)?$/i.exec(text) ?? /^(\d{4})-(\d\d)-(\d\d)$/.exec(text)
    return match
      ? new VersionNumber(
          text,
          match.slice(1).map((part) => Number(part ?? 0)),
        )
      : undefined
  }

  /** Negative if this is the earlier one. */
  compare(other: VersionNumber): number {
    return (
      this.#parts.map((part, at) => part - (other.#parts[at] as number)).find((difference) => difference !== 0) ?? 0
    )
  }
}

export function checkVersion(text: string): string | undefined {
  return VersionNumber.parse(text) ? undefined : 'expected a version such as 1, 1.2 or 1.2.3'
}

/** The version that a mapping names. A baseline serves the later ones too. */
export interface MappedVersion {
  readonly text: string
  readonly number: VersionNumber
  readonly isBaseline: boolean
}
