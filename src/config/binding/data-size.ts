/** The unit of a size that is written as a bare number. */
export type DataUnit = 'B' | 'KB' | 'MB' | 'GB' | 'TB'

const BYTES: Readonly<Record<DataUnit, number>> = { TB: 2 ** 40, GB: 2 ** 30, MB: 2 ** 20, KB: 2 ** 10, B: 1 }

/** An amount of data, written in configuration as `512B` or `10MB`. A kilobyte is 1,024 bytes, as in Spring. */
export class DataSize {
  readonly bytes: number

  private constructor(bytes: number) {
    this.bytes = bytes
    Object.freeze(this)
  }

  static ofBytes(bytes: number): DataSize {
    return new DataSize(bytes)
  }

  static ofKilobytes(kilobytes: number): DataSize {
    return new DataSize(kilobytes * BYTES.KB)
  }

  static ofMegabytes(megabytes: number): DataSize {
    return new DataSize(megabytes * BYTES.MB)
  }

  static ofGigabytes(gigabytes: number): DataSize {
    return new DataSize(gigabytes * BYTES.GB)
  }

  /** Reads a size; a bare number is in `unit`. @throws RangeError if the text is none. */
  static parse(text: string, unit: DataUnit = 'B'): DataSize {
    const [, amount, name] = /^([+-]?\d+(?:\.\d+)?) ?(B|[KMGT]I?B)?$/.exec(text.trim().toUpperCase()) ?? []
    const exact = Number(amount) * BYTES[(name?.replace('I', '') ?? unit) as DataUnit]
    const isPartOfByte = (name ?? unit) === 'B' && !Number.isInteger(exact)
    if (isPartOfByte || !Number.isSafeInteger(Math.round(exact)))
      throw new RangeError('expected a size such as 512B, 64KB or 10MB')
    return new DataSize(Math.round(exact))
  }

  /** The size in the largest unit that gives a whole number, such as `1536KB`. */
  toString(): string {
    const [unit, size] = Object.entries(BYTES).find(([, size]) => this.bytes !== 0 && this.bytes % size === 0) ?? [
      'B',
      1,
    ]
    return `${this.bytes / size}${unit}`
  }

  toJSON(): string {
    return this.toString()
  }
}
