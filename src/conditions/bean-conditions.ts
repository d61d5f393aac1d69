import type { BeanDecorator } from '../container/bean-decorators.js'
import { type BeanType, isBeanType } from '../container/bean-type.js'
import { type BeanInfo, describeBean } from '../container/definition.js'
import { chooseOne } from '../container/registry.js'
import { guarding, quoted, type Situation, type Verdict } from './condition.js'

/** Beans to look for: a class or token, a name, or `{ type, name, ignored }` with one or several of each. */
export type BeanSearch =
  | BeanType
  | string
  | {
      readonly type?: BeanType | readonly BeanType[]
      readonly name?: string | readonly string[]
      /** Beans of these types do not count. */
      readonly ignored?: BeanType | readonly BeanType[]
    }

interface Finding {
  /** `of type Mailer`, or `named "mailer"`. */
  readonly wanted: string
  readonly beans: readonly BeanInfo[]
}

function beanCondition(
  decorator: string,
  searches: readonly BeanSearch[],
  decide: (findings: Finding[]) => Verdict,
): BeanDecorator {
  const options = searches.flatMap((search) => (typeof search === 'object' && !isBeanType(search) ? [search] : []))
  const sought = searches.flatMap((search) =>
    typeof search === 'object' && !isBeanType(search) ? [search.type ?? [], search.name ?? []].flat() : [search],
  )

  function find(situation: Situation): Finding[] {
    const ignoredBeans = options
      .flatMap(({ ignored = [] }) => [ignored].flat())
      .flatMap((type) => situation.findBeans(type))
    const ignored = new Set(ignoredBeans.map(({ name }) => name))
    return (sought.length > 0 ? sought : [situation.guardedType()]).map((each) => {
      if (each === undefined) throw new TypeError('it names no type or bean, and none can be inferred')
      return {
        wanted: typeof each === 'string' ? `named "${each}"` : `of type ${each.name}`,
        beans: situation.findBeans(each).filter(({ name }) => !ignored.has(name)),
      }
    })
  }

  return guarding({ label: `@${decorator}(${quoted(sought)})`, check: (situation) => decide(find(situation)) })
}

function found(beans: readonly BeanInfo[]): string {
  return `found ${beans.map(describeBean).join(', ')}`
}

function absent(findings: readonly Finding[], match: boolean): Verdict {
  const wanted = findings.map((finding) => finding.wanted)
  const reason = `there is no bean ${wanted.join(' or ')}`
  return match ? { match, reason } : { match, reason, fix: `Define a bean ${wanted.join(' and one ')}.` }
}

/** Matches if each of these beans is registered already. Without arguments, looks for the guarded bean's type. */
export function ConditionalOnBean(...searches: BeanSearch[]): BeanDecorator {
  return beanCondition('ConditionalOnBean', searches, (findings) => {
    const missing = findings.filter(({ beans }) => beans.length === 0)
    return missing.length > 0
      ? absent(missing, false)
      : { match: true, reason: found(findings.flatMap(({ beans }) => beans)) }
  })
}

/** Makes a bean a default: matches if none of these beans is registered. Without arguments, looks for its own type. */
export function ConditionalOnMissingBean(...searches: BeanSearch[]): BeanDecorator {
  return beanCondition('ConditionalOnMissingBean', searches, (findings) => {
    const beans = findings.flatMap((finding) => finding.beans)
    if (beans.length === 0) return absent(findings, true)
    const fix = `Remove ${beans.map(({ declaration }) => declaration).join(' and ')} to get the default back.`
    return { match: false, reason: found(beans), fix, displacedBy: beans }
  })
}

/** Matches if there is exactly one bean of the type, or one primary bean among several. */
export function ConditionalOnSingleCandidate(type: BeanType): BeanDecorator {
  return beanCondition('ConditionalOnSingleCandidate', [type], (findings) => {
    const beans = findings.flatMap((finding) => finding.beans)
    if (beans.length === 0) return absent(findings, false)
    const chosen = chooseOne(beans)
    if (chosen) return { match: true, reason: found([chosen]) }
    return {
      match: false,
      reason: `${found(beans)}, and no single primary one`,
      fix: `Mark one ${type.name} @Primary().`,
    }
  })
}
