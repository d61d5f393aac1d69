import type { EntityMetadata } from 'typeorm'
import { didYouMean } from 'vernal'
import { Mistake } from '../errors/mistake.js'
import { isSortable, type Order, type Path, pathsAt, pathsBelow } from './paths.js'

/** Spring Data's words, by the operator that they stand for. Each may have `Is` in front. */
const WORDS = {
  equal: ['', 'Equals'],
  not: ['Not'],
  lessThan: ['LessThan', 'Before'],
  lessThanEqual: ['LessThanEqual'],
  greaterThan: ['GreaterThan', 'After'],
  greaterThanEqual: ['GreaterThanEqual'],
  between: ['Between'],
  in: ['In'],
  notIn: ['NotIn'],
  null: ['Null'],
  notNull: ['NotNull'],
  true: ['True'],
  false: ['False'],
  empty: ['Empty'],
  notEmpty: ['NotEmpty'],
  like: ['Like'],
  notLike: ['NotLike'],
  startingWith: ['StartingWith', 'StartsWith'],
  endingWith: ['EndingWith', 'EndsWith'],
  containing: ['Containing', 'Contains'],
  notContaining: ['NotContaining', 'NotContains'],
} as const

export type Operator = keyof typeof WORDS

export interface Criterion {
  readonly path: Path
  readonly operator: Operator
  /** With `where possible`, as for `AllIgnoreCase`, it is no mistake on what is not text. */
  readonly ignoresCase: boolean | 'where possible'
}

/** What a method's name asks for. */
export interface MethodName {
  readonly action: 'find' | 'count' | 'exists' | 'delete'
  readonly limit: number | undefined
  /** A row matches if it meets all criteria of any group. */
  readonly groups: readonly (readonly Criterion[])[]
  readonly orders: readonly Order[]
}

const KEYWORDS = Object.entries(WORDS).flatMap(([operator, words]) =>
  words.flatMap((word) => [word, `Is${word}`]).map((word) => ({ word, operator: operator as Operator })),
)
const SUBJECT = /^(find|read|get|query|search|count|exists|delete|remove)(\p{Lu}.*?)??By(?=\p{Lu}|$)(.*)$/u
const ACTIONS: Readonly<Record<string, MethodName['action']>> = {
  count: 'count',
  exists: 'exists',
  delete: 'delete',
  remove: 'delete',
}
const IGNORE_CASE = /^Ignor(e|ing)Case/
const ALL_IGNORE_CASE = /AllIgnor(e|ing)Case/
const OPERATOR_AT_END = new RegExp(`(${KEYWORDS.map(({ word }) => word).join('|')})(Ignor(e|ing)Case)?$`)

const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1)
const spelled = ({ text }: Path): string => text.split('.').map(capitalised).join('')

export function parseMethodName(name: string, entity: EntityMetadata): MethodName {
  const [, verb = '', subject = '', rest = ''] = SUBJECT.exec(name) ?? []
  if (!verb)
    throw new Mistake(
      'is abstract, and its name is no query.',
      'Start it with findBy, countBy, existsBy or deleteBy, or give it a @Query or a body.',
    )
  const limit = /^(?:Distinct)?(?:First|Top)(\d*)(?!\p{Ll})/u.exec(subject)?.[1]
  if (limit && Number(limit) === 0) throw new Mistake('asks for no rows.', 'Write a number from 1 after First or Top.')
  const own = pathsAt(entity)
  const text = rest.replace(ALL_IGNORE_CASE, '')
  const ignoresCase = text !== rest && 'where possible'
  const [criteria = '', ...ordering] = text.split(/OrderBy(?=\p{Lu})/u)
  if (criteria === '' && ACTIONS[verb] === 'delete')
    throw new Mistake('would delete every row.', 'Name a property after By, or call deleteAll().')
  const groups = criteria === '' ? [] : readCriteria(criteria, own, ignoresCase)
  const orders = ordering.length === 0 ? [] : readOrders(ordering.join('OrderBy'), own)
  if (!groups)
    throw unknownProperty(
      criteria.split(/(?<=.)(?:And|Or)(?=\p{Lu})/u).map((part) => part.replace(OPERATOR_AT_END, '')),
      entity,
    )
  if (!orders)
    throw unknownProperty(
      ordering
        .join('OrderBy')
        .split(/(?:Asc|Desc)(?=\p{Lu}|$)/u)
        .filter(Boolean),
      entity,
    )
  return {
    action: ACTIONS[verb] ?? 'find',
    limit: limit === undefined ? undefined : Number(limit || 1),
    groups,
    orders,
  }
}

/** Each way in which a text can begin with a property, the longest first. `_` may stand between the steps. */
function* pathsStarting(text: string, paths: readonly Path[], skipped: number = 0): Generator<[Path, string]> {
  for (const path of paths.toSorted((a, b) => b.text.length - a.text.length)) {
    const steps = path.text.split('.').slice(skipped)
    const after = steps.reduce<string | undefined>((left, step) => {
      const from = left?.startsWith('_') && !step.startsWith('_') ? capitalised(left.slice(1)) : left
      return from?.startsWith(capitalised(step)) ? from.slice(step.length) : undefined
    }, text)
    if (after === undefined) continue
    yield [path, after]
    yield* pathsStarting(after, pathsBelow(path), skipped + steps.length)
  }
}

/** It goes back where a reading leads nowhere, so a property may have `And` or `In` in its name. */
function readCriteria(
  text: string,
  own: readonly Path[],
  ignoresAll: Criterion['ignoresCase'],
): Criterion[][] | undefined {
  for (const [path, afterPath] of pathsStarting(text, own)) {
    for (const { word, operator } of KEYWORDS) {
      // Spring Data takes IgnoreCase on either side of the operator.
      const afterCase = afterPath.replace(IGNORE_CASE, '')
      if (!afterCase.startsWith(word)) continue
      const after = afterCase.slice(word.length).replace(IGNORE_CASE, '')
      const criterion = { path, operator, ignoresCase: after.length + word.length < afterPath.length || ignoresAll }
      if (after === '') return [[criterion]]
      const joint = /^(And|Or)/.exec(after)?.[0]
      const [next, ...others] = (joint && readCriteria(after.slice(joint.length), own, ignoresAll)) || []
      if (next) return joint === 'And' ? [[criterion, ...next], ...others] : [[criterion], next, ...others]
    }
  }
  return undefined
}

function readOrders(text: string, own: readonly Path[]): Order[] | undefined {
  for (const [path, after] of pathsStarting(text, own)) {
    const direction = /^(Asc|Desc|$)/.exec(after)?.[0]
    if (direction === undefined) continue
    const others = after === direction ? [] : readOrders(after.slice(direction.length), own)
    if (!others) continue
    if (!isSortable(path))
      throw new Mistake(`orders by ${path.text}, which has no single value to sort by.`, 'Order by another property.')
    return [{ path, isDescending: direction === 'Desc' }, ...others]
  }
  return undefined
}

function unknownProperty(parts: readonly string[], entity: EntityMetadata): Mistake {
  const own = pathsAt(entity)
  const known = [...own, ...own.flatMap(pathsBelow)]
  const wrong = parts.find((part) => ![...pathsStarting(part, own)].some(([, after]) => after === '')) ?? parts.join('')
  const worded = known.flatMap((path) => KEYWORDS.map(({ word }) => spelled(path) + word))
  const suggestion = didYouMean(wrong, known.map(spelled)) || didYouMean(wrong, worded)
  return new Mistake(
    `names ${wrong || 'nothing'}, which is no property of ${entity.name}.${suggestion}`,
    `Use one of: ${own.map(({ text }) => text).join(', ')}.`,
  )
}
