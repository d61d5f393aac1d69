import { relative } from 'node:path'
import { type ResourceLoader, StartupError } from 'vernal'
import { splitStatements } from '../syntax/split-statements.js'
import { ScriptSyntaxError } from '../syntax/sql-tokens.js'
import type { Statement } from '../syntax/statement.js'
import type { DatabaseVendor } from '../vendor.js'

const LINE_END = /\r*\n|\r/g

/** A file of SQL statements. */
export class Script {
  /** Its path from the application's root. */
  readonly label: string
  /** With its line ends as they were saved, since a CR between quotes may be data. */
  readonly source: string

  constructor(label: string, source: string) {
    this.label = label
    this.source = source
  }

  static read(path: string, resources: ResourceLoader, encoding: string): Script {
    return new Script(relative(resources.root, path), resources.readText(path, encoding, { keepLineEnds: true }))
  }

  /** The same however the file was saved. */
  get text(): string {
    return this.source.replace(LINE_END, '\n')
  }

  /** `advice` is added to the report of a mistake. */
  statements(vendor: DatabaseVendor, advice: string, separator?: string): Statement[] {
    try {
      return splitStatements(this.source, vendor, separator)
    } catch (error) {
      if (!(error instanceof ScriptSyntaxError)) throw error
      throw invalidScript(
        error.message,
        this.placeOf(error.offset),
        `${error.fix} Nothing in this file has been run.${advice}`,
      )
    }
  }

  placeOf(offset: number): string {
    return `${this.label}:${this.source.slice(0, offset).split(LINE_END).length}`
  }
}

export function invalidScript(problem: string, place: string | undefined, fix: string): StartupError {
  return new StartupError({ code: 'INVALID_SQL_SCRIPT', problem, place, fix })
}
