import { type BeanInfo, describeBean } from '../container/definition.js'
import { bullets, printable } from '../diagnostics/wording.js'
import type { ConditionOutcome } from './condition.js'

/** What was decided about one class or `@Bean` method, and why. */
export interface ConditionEntry {
  /** `MailAutoConfiguration`, or `MailAutoConfiguration.mailer()`. */
  readonly name: string
  /** `application`, or the name of the package that it came from. */
  readonly source: string
  readonly matched: boolean
  /** Its conditions, as far as the first that did not match. An unconditional auto-configuration has none. */
  readonly outcomes: readonly (ConditionOutcome & { readonly condition: string })[]
  /** The beans that it stepped aside for. */
  readonly displacedBy: readonly BeanInfo[]
}

/** Every decision that start-up made about conditional beans. `--debug` prints its text. */
export class ConditionReport {
  /** In the order in which they were decided. */
  readonly entries: readonly ConditionEntry[]
  /** The auto-configurations that were excluded, and by what. */
  readonly exclusions: readonly { readonly name: string; readonly origin: string }[]
  /** Decisions that a bean registered later would have changed. */
  readonly warnings: readonly string[]

  constructor(parts: Pick<ConditionReport, 'entries' | 'exclusions' | 'warnings'>) {
    this.entries = parts.entries
    this.exclusions = parts.exclusions
    this.warnings = parts.warnings
  }

  toString(): string {
    const displaced = this.entries.filter(({ displacedBy }) => displacedBy.length > 0)
    const sections: [string, string[]][] = [
      ['Matched', this.entries.filter(({ matched }) => matched).map(describeEntry)],
      ['Did not match', this.entries.filter(({ matched }) => !matched).map(describeEntry)],
      [
        'Defaults that stepped aside',
        displaced.map(
          ({ name, displacedBy }) => `${name} was displaced by ${displacedBy.map(describeBean).join(', ')}`,
        ),
      ],
      ['Excluded', this.exclusions.map(({ name, origin }) => `${name}, by ${origin}`)],
      ['Warnings', [...this.warnings]],
    ]
    const texts = sections
      .filter(([, lines]) => lines.length > 0)
      .map(([title, lines]) => `${title}:\n${lines.join('\n').replace(/^/gm, '  ')}`)
    return `CONDITION REPORT\n\n${texts.join('\n\n') || 'Nothing is conditional.'}\n`
  }
}

export function describeEntry({ name, source, outcomes }: ConditionEntry): string {
  const lines = outcomes.map(({ condition, match, reason, fix }) => {
    const verdict = printable(`${condition} ${match ? 'matched' : 'did not match'}: ${reason}`)
    return !match && fix ? `${verdict}\n${printable(fix)}` : verdict
  })
  return `${name} (${source})\n${bullets(lines.length > 0 ? lines : ['has no conditions']).replace(/^/gm, '  ')}`
}
