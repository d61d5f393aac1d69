// Every later release must read what this writes. A change to it needs a new version.

import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import type { Logger } from 'vernal'
import { InMemorySessionStore, type SessionEntry } from './session-store.js'

const VERSION = 1
/** Loaded at first use, since most applications have no need of it. */
const v8 = (): typeof import('node:v8') => process.getBuiltinModule('node:v8')

/** Keeps sessions in memory, and in a file from one shutdown to the next start. */
export class PersistentSessionStore extends InMemorySessionStore {
  readonly #file: string
  readonly #logger: Logger

  constructor(limit: number, file: string, logger: Logger) {
    super(limit, takeFrom(file, logger))
    this.#file = file
    this.#logger = logger
  }

  [Symbol.dispose](): void {
    const unfit = new Set<string>()
    const whole = this.entries().filter(([, { data }]) => {
      const names = Object.keys(data).filter((name) => !survives(data[name]))
      for (const name of names) unfit.add(name)
      return names.length === 0
    })
    if (unfit.size > 0)
      this.#logger.warn(
        'Sessions with these attributes end now, since only plain data is kept for the next start: %j',
        [...unfit],
      )
    if (whole.length === 0) return
    mkdirSync(dirname(this.#file), { recursive: true })
    const text = JSON.stringify({ version: VERSION, sessions: v8().serialize(whole).toString('base64') })
    // An id is as good as a password.
    writeFileSync(`${this.#file}.new`, text, { mode: 0o600 })
    renameSync(`${this.#file}.new`, this.#file)
  }
}

/** An instance of a class would come back as a plain object. */
function survives(value: unknown): boolean {
  try {
    return isDeepStrictEqual(v8().deserialize(v8().serialize(value)), value)
  } catch {
    return false
  }
}

/** The file is deleted, or a kill would bring back sessions that have signed out since. */
function takeFrom(file: string, logger: Logger): SessionEntry[] {
  if (!existsSync(file)) return []
  const text = readFileSync(file, 'utf8')
  rmSync(file)
  try {
    const { version, sessions } = JSON.parse(text)
    if (version === VERSION) return v8().deserialize(Buffer.from(sessions, 'base64'))
    logger.warn('The stored sessions are in version %j, which this release cannot read. Everyone starts anew.', version)
  } catch {
    logger.warn('The stored sessions are damaged, or from a newer Node. Everyone starts anew.')
  }
  return []
}
