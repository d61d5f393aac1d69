import { MAX_NESTING, tooDeep } from '../../http/json-parsing.js'
import { withWholeItems } from '../whole-items.js'

/** What `a=1` has given, where `a.b=2` has made a branch of `a` too. */
const OWN = Symbol('own')
const BRANCH = Symbol('branch')

/** Spring's marker: `_active` says that the form had the field, although nothing was ticked. */
export const UNTICKED = Symbol('unticked')

export type Branch = Record<string | symbol, unknown>

export function newBranch(): Branch {
  return Object.assign(Object.create(null), { [BRANCH]: true })
}

export function isBranch(data: unknown): data is Branch {
  return typeof data === 'object' && data !== null && BRANCH in data
}

/** The text or file of a name, whatever lies below it. */
export function ownValueOf(data: unknown): unknown {
  return isBranch(data) ? data[OWN] : data
}

/** Nests names such as `department.id` and `items[0].qty`. Those that `isWhole` knows are taken as they are. */
export function treeOf(given: Readonly<Record<string, unknown>>, isWhole: (name: string) => boolean): Branch {
  const parameters = withWholeItems(given, isWhole)
  const root = newBranch()
  for (const name in parameters) {
    const isMarker = name.startsWith('_') && !isWhole(name)
    if (isMarker && name.slice(1) in parameters) continue
    const steps = isWhole(name) ? [name] : stepsOf(isMarker ? name.slice(1) : name)
    const last = steps.pop()
    if (last === undefined) continue
    const holder = steps.reduce(branchAt, root)
    const [target, key] = isBranch(holder[last]) ? [holder[last], OWN] : [holder, last]
    const earlier = target[key]
    if (isMarker) target[key] ??= UNTICKED
    else if (earlier !== undefined && earlier !== UNTICKED) target[key] = [earlier, parameters[name]].flat()
    else target[key] = parameters[name]
  }
  return root
}

function branchAt(holder: Branch, key: string): Branch {
  const earlier = holder[key]
  if (isBranch(earlier)) return earlier
  const branch = Object.assign(newBranch(), { [OWN]: earlier })
  holder[key] = branch
  return branch
}

/** None, for a name that is no path. */
function stepsOf(name: string): string[] {
  const steps: string[] = []
  const token = /(?:^|\.)([^.[\]]+)|\[([^\]]*)\]/y
  while (token.lastIndex < name.length) {
    const [matched, plain, bracketed] = token.exec(name) ?? []
    if (matched === '[]' && token.lastIndex === name.length) break
    const step = plain ?? bracketed?.replace(/^(['"])(.*)\1$/, '$2')
    if (step === undefined || step === '__proto__') return []
    if (steps.push(step) > MAX_NESTING) throw tooDeep()
  }
  return steps
}
