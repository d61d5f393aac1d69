import { readBoolean } from '../config/binding/plain-values.js'
import type { Environment } from '../config/environment.js'
import { profileNamesIn } from '../config/profile-expression.js'
import type { BeanDecorator } from '../container/bean-decorators.js'
import { guarding, quoted, type Verdict } from './condition.js'

/** Options of `@ConditionalOnProperty`. */
export interface OnPropertyOptions {
  /** The value to expect, in any letter case. Without it, anything but false, off, no or 0 matches. */
  readonly havingValue?: string | number | boolean
  /** Whether to match when the key is not set, or is empty. */
  readonly matchIfMissing?: boolean
}

/** Matches on the value of a setting. */
export function ConditionalOnProperty(key: string, options: OnPropertyOptions = {}): BeanDecorator {
  return guarding({
    label: `@ConditionalOnProperty('${key}')`,
    keys: [key],
    check: ({ environment }) => checkProperty(environment, key, options),
  })
}

function checkProperty(environment: Environment, key: string, options: OnPropertyOptions): Verdict {
  const { havingValue, matchIfMissing = false } = options
  const isSwitch = /^(true|false)$/i.test(String(havingValue)) || (havingValue === undefined && /enabled$/i.test(key))
  const fix = `Set ${key}${isSwitch || havingValue !== undefined ? `=${havingValue ?? true}` : ''}.`
  const text = environment.get(key)?.trim()
  if (text === undefined && havingValue === undefined && environment.has(key)) {
    return { match: true, reason: `${key} has values below it` }
  }
  if (!text) {
    return {
      match: matchIfMissing,
      reason: `${key} is not set${matchIfMissing ? ', which counts as a match' : ''}`,
      fix,
    }
  }

  const [source] = environment.origins(key)
  const reason = `${key} is ${JSON.stringify(source?.value)} (${source?.origin})`
  // Reading a switch as a boolean makes `enabled: flase` an error, and not a silent "on".
  if (isSwitch)
    return { match: environment.get(key, Boolean) === readBoolean(String(havingValue ?? true)), reason, fix }
  if (havingValue === undefined) return { match: readBoolean(text) !== false, reason, fix }
  const match = text.toLowerCase() === String(havingValue).toLowerCase()
  return { match, reason: match ? reason : `${reason}, not "${havingValue}"`, fix }
}

/** Matches if one of the expressions, such as `dev` or `prod & !eu`, matches the active profiles. */
export function Profile(...expressions: string[]): BeanDecorator {
  return guarding({
    label: `@Profile(${quoted(expressions)})`,
    profiles: expressions.flatMap(profileNamesIn),
    check: ({ environment }) => ({
      match: expressions.some((expression) => environment.matchesProfiles(expression)),
      reason: `the active profiles are: ${environment.activeProfiles.join(', ') || 'none'}`,
      fix: `Set vernal.profiles.active so that it matches ${expressions.join(' or ')}.`,
    }),
  })
}
