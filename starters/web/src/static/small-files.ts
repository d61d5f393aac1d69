import type { Stats } from 'node:fs'
import type { FoundFile } from './file-lookup.js'

const MAX_FILE_BYTES = 64 * 1024
const MAX_TOTAL_BYTES = 16 * 1024 * 1024
/** What an entry costs apart from its file, roughly. */
const ENTRY_BYTES = 1024

export interface WholeResponse {
  readonly headers: Readonly<Record<string, string>>
  readonly bytes: Buffer
}

const stampOf = ({ ino, size, mtimeMs, ctimeMs }: Stats): string => `${ino} ${size} ${mtimeMs} ${ctimeMs}`

/** The contents of small files, since opening one costs more than all the rest. Each request still checks its stamp. */
export class SmallFiles {
  readonly #entries = new Map<string, WholeResponse & { stamp: string }>()
  #totalBytes = 0

  takes({ stats }: FoundFile): boolean {
    return stats.size <= MAX_FILE_BYTES
  }

  find({ path, stats }: FoundFile): WholeResponse | undefined {
    const entry = this.#entries.get(path)
    return entry?.stamp === stampOf(stats) ? entry : undefined
  }

  keep({ path, stats }: FoundFile, response: WholeResponse): void {
    // A file system with coarse times could give the next edit the same stamp.
    if (Date.now() - stats.ctimeMs < 2000) return
    if (this.#totalBytes > MAX_TOTAL_BYTES) {
      this.#entries.clear()
      this.#totalBytes = 0
    }
    this.#entries.set(path, { ...response, stamp: stampOf(stats) })
    this.#totalBytes += response.bytes.length + ENTRY_BYTES
  }
}
