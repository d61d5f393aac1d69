import { relative } from 'node:path'
import { type ResourceLoader, StartupError } from 'vernal'
import type { DatabaseVendor } from '../datasource/data-source.js'
import { type Statement, splitStatements } from './split-statements.js'
import { UnclosedError } from './sql-tokens.js'

/** A file of SQL statements. */
export class Script {
  /** Its path from the application's root. */
  readonly label: string
  /** The same however the file was saved. */
  readonly text: string

  constructor(path: string, resources: ResourceLoader, encoding: string) {
    this.label = relative(resources.root, path)
    this.text = resources.readText(path, encoding)
  }

  statements(vendor: DatabaseVendor, separator?: string): Statement[] {
    try {
      return splitStatements(this.text, vendor, separator)
    } catch (error) {
      if (!(error instanceof UnclosedError)) throw error
      throw invalidScript(error.message, this.placeOf(error.offset), 'Close it. Nothing in this file has been run.')
    }
  }

  placeOf(offset: number): string {
    return `${this.label}:${this.text.slice(0, offset).split('\n').length}`
  }
}

export function invalidScript(problem: string, place: string | undefined, fix: string): StartupError {
  return new StartupError({ code: 'INVALID_SQL_SCRIPT', problem, place, fix })
}
