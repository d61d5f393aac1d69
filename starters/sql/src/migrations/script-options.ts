import { relative } from 'node:path'
import { type ResourceLoader, readProperties } from 'vernal'
import { invalidScript } from '../scripts/script.js'

/** What a migration's `.sql.conf` file says, in Flyway's words. */
export interface ScriptOptions {
  readonly executeInTransaction?: boolean
  readonly placeholderReplacement?: boolean
  readonly encoding?: string
  /** Why the migration cannot be applied. One that has been applied is left in peace. */
  readonly refusal?: Error
}

const FIX = 'Use only executeInTransaction and placeholderReplacement, each true or false, and encoding.'

export function readScriptOptions(path: string, resources: ResourceLoader): ScriptOptions {
  const label = relative(resources.root, path)
  let options: ScriptOptions = {}
  for (const [key, written] of readProperties(path)) {
    const name = key.toLowerCase().replace(/^flyway\.|[-_]/g, '')
    const value = written.trim()
    const flag = /^(true|false)$/i.test(value) ? /^t/i.test(value) : undefined
    if (name === 'encoding') options = { ...options, encoding: value }
    else if (name === 'executeintransaction' && flag !== undefined) options = { ...options, executeInTransaction: flag }
    else if (name === 'placeholderreplacement' && flag !== undefined)
      options = { ...options, placeholderReplacement: flag }
    else if (name !== 'shouldexecute' || !flag)
      options = {
        ...options,
        refusal: invalidScript(`${key} in ${label} is not supported, or not with that value.`, label, FIX),
      }
  }
  return options
}
