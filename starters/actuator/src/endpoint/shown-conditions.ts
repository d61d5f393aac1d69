import type { Application, ConditionEntry } from 'vernal'
import type { Decision } from '../contract/page-data.js'
import { MASK } from './visibility.js'

/** How `@ConditionalOnProperty` quotes what it found. A switch says no more than the verdict does. */
const QUOTED_VALUE = / is "(?!(?:true|false)")(?:[^"\\]|\\.)*" \(/g

export function verdictOf({ matched, displacedBy }: ConditionEntry): Decision['verdict'] {
  return matched ? 'applied' : displacedBy.length > 0 ? 'stepped aside' : 'skipped'
}

/** The condition report, without the values of settings unless they may be shown. */
export function shownConditions({ conditions, environment }: Application, showsValues: boolean): ConditionEntry[] {
  const shown = (reason: string): string =>
    environment.maskSecrets(showsValues ? reason : reason.replace(QUOTED_VALUE, ` is "${MASK}" (`))
  return conditions.entries.map((entry) => ({
    ...entry,
    outcomes: entry.outcomes.map((outcome) => ({ ...outcome, reason: shown(outcome.reason) })),
  }))
}
