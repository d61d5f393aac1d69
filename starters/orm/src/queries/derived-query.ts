import type { ObjectLiteral } from 'typeorm'
import type { Class, MemberDescription } from 'vernal'
import { isCollection, type Relation } from '../engine/fetch-plan.js'
import { mappingOf } from '../engine/model.js'
import { Mistake } from '../errors/mistake.js'
import { type Kind, kindOf } from '../mapping/column-types.js'
import { classOf, isOrExtends, present } from '../mapping/described.js'
import { readPage } from '../paging/page.js'
import { type Window, windowOf } from '../paging/pageable.js'
import { type Argument, argumentCountOf, conditionOf, matchesText } from './conditions.js'
import type { Finder } from './finder.js'
import { type Criterion, type MethodName, parseMethodName } from './method-name.js'
import { crossesCollection, ordersOf, pathsAt } from './paths.js'
import type { Filter } from './select.js'
import type { PreparedMethod, Signature } from './signature.js'

/** Deletes entities one by one, with their cascades. */
export interface Remover {
  removeAll(filter: Filter): Promise<ObjectLiteral[]>
}

const SAMPLES: Readonly<Record<Kind, unknown>> = {
  string: '00000000-0000-0000-0000-000000000000',
  number: 0,
  bigint: 0,
  boolean: true,
  date: new Date(0),
  bytes: new Uint8Array(),
  structure: {},
  any: '',
}

export function filterOf(groups: MethodName['groups'], args: readonly Argument[]): Filter {
  return {
    crossesCollection: groups.some((group) => group.some(({ path }) => crossesCollection(path))),
    write(statement): string {
      const left = [...args]
      const write = (each: Criterion): string =>
        conditionOf(each, left.splice(0, argumentCountOf(each.operator)), statement)
      const any = groups.map((group) => group.map(write).join(' AND ')).join(' OR ')
      return groups.length > 1 ? `(${any})` : any || '1 = 1'
    },
  }
}

/** The method that a name such as `findByTitleStartingWith` stands for. */
export function derivedQuery(name: string, signature: Signature, finder: Finder, remover: Remover): PreparedMethod {
  const { action, limit, groups, orders } = parseMethodName(name, finder.entity)
  const criteria = groups.flat()
  const takers = criteria.flatMap((each) => Array<Criterion>(argumentCountOf(each.operator)).fill(each))
  criteria.forEach(requireOperator)
  requireParameters(takers, signature.values)
  requireResult(action, limit, signature, finder)

  const filterFor = (args: readonly unknown[]): Filter => filterOf(groups, signature.argumentsIn(args))
  const sample = (): Filter =>
    filterOf(
      groups,
      signature.argumentsIn([]).map((each, at) => ({ ...each, value: sampleFor(takers[at] as Criterion) })),
    )
  if (action === 'count' || action === 'exists')
    return { run: async (args) => finder[action](filterFor(args)), explain: () => finder.sqlOf[action](sample()) }
  if (action === 'delete') {
    return {
      async run(args): Promise<unknown> {
        const removed = await remover.removeAll(filterFor(args))
        return { none: undefined, one: removed.length, list: removed, page: undefined }[signature.result]
      },
      explain: () => [...finder.sqlOf.find(sample(), []), 'Then each is deleted by its id.'],
    }
  }

  const own = pathsAt(finder.entity)
  // A second row is enough to tell that there are several.
  const fixed = limit ?? (signature.result === 'one' ? 2 : undefined)
  const whole = fixed === undefined ? undefined : { offset: 0, limit: fixed }
  return {
    async run(args): Promise<unknown> {
      const [filter, pageable] = [filterFor(args), signature.pageableIn(args)]
      const read = (window?: Window): Promise<ObjectLiteral[]> =>
        finder.find(filter, [...orders, ...ordersOf(signature.sortIn(args), own)], window)
      if (pageable)
        return signature.result === 'page'
          ? readPage(pageable, read, () => finder.count(filter))
          : read(windowOf(pageable))
      return signature.result === 'one' ? signature.onlyOf(await read(whole), finder.entity.name) : read(whole)
    },
    explain: () => [
      ...finder.sqlOf.find(sample(), orders, signature.isPaged ? { offset: 20, limit: 20 } : whole),
      ...(signature.result === 'page' ? finder.sqlOf.count(sample()) : []),
    ],
  }
}

function sampleFor({ path: { column, endsAtRelation }, operator }: Criterion): unknown {
  const value = SAMPLES[mappingOf(column).kind]
  const one = endsAtRelation ? column.createValueMap(value) : value
  return operator === 'in' || operator === 'notIn' ? [one] : one
}

function requireOperator(criterion: Criterion): void {
  const { path, operator, ignoresCase } = criterion
  const { family, kind } = mappingOf(path.column)
  const relation = path.endsAtRelation ? (path.relations.at(-1) as Relation) : undefined
  const refuse = (what: string): Mistake =>
    new Mistake(`cannot ask that of ${path.text}, which ${what}.`, 'Use another word or property, or write a @Query.')
  const isMany = relation !== undefined && isCollection(relation)
  if ((operator === 'empty' || operator === 'notEmpty') && !isMany) throw refuse('is no collection')
  if (relation) {
    const allowed = isMany
      ? ['equal', 'in', 'containing', 'empty', 'notEmpty']
      : ['equal', 'not', 'in', 'notIn', 'null', 'notNull']
    if (!allowed.includes(operator) || ignoresCase === true) throw refuse('is a relation')
    if (relation.inverseEntityMetadata.hasMultiplePrimaryKeys && argumentCountOf(operator) > 0)
      throw refuse('has an id of several columns')
    return
  }
  if ((matchesText(criterion) || ignoresCase === true) && family !== 'text') throw refuse('is not text')
  if ((operator === 'true' || operator === 'false') && kind !== 'boolean') throw refuse('is no boolean')
  if (family === 'json' && argumentCountOf(operator) > 0) throw refuse('is JSON')
}

function requireParameters(takers: readonly Criterion[], parameters: readonly MemberDescription[]): void {
  if (takers.length !== parameters.length) {
    const wanted = takers.map(({ path }) => path.text).join(', ')
    const problem = `has ${parameters.length} parameter${parameters.length === 1 ? '' : 's'} to compare with, and its name asks for ${takers.length}.`
    throw new Mistake(
      problem,
      wanted
        ? `Give it parameters for these, in this order: ${wanted}.`
        : 'Give it none, other than a Pageable or a Sort.',
    )
  }
  for (const [at, { path, operator }] of takers.entries()) {
    const { name, type } = parameters[at] as MemberDescription
    const outer = present(type)
    const takesList = operator === 'in' || operator === 'notIn'
    if (takesList && outer.kind !== 'list')
      throw new Mistake(`takes no array as ${name}.`, 'In and NotIn compare with an array.')
    const numeric = (kind: Kind): Kind => (kind === 'bigint' ? 'number' : kind)
    const given = numeric(kindOf(takesList && outer.kind === 'list' ? outer.element : type))
    const wanted = path.endsAtRelation ? 'structure' : numeric(mappingOf(path.column).kind)
    if (given === wanted || given === 'any' || wanted === 'any') continue
    const fix = path.endsAtRelation
      ? 'To pass an id, put Id after the relation in the name.'
      : outer.kind === 'list'
        ? 'For an array, put In after the property in the name.'
        : 'Give it that type, and keep the order of the name.'
    throw new Mistake(`compares ${path.text} with ${name}, which is of another type.`, fix)
  }
}

function requireResult(
  action: MethodName['action'],
  limit: number | undefined,
  signature: Signature,
  { entity }: Finder,
): void {
  const { result, item, isPaged } = signature
  const single = result === 'one' ? kindOf(item) : undefined
  const isEntity = isOrExtends(entity.target as Class, classOf(item) ?? Function)
  const [fits, wanted] = {
    find: [isEntity, `${entity.name}, an array of it, or a Page of it. For anything else, write a @Query`],
    count: [single === 'number', 'a number'],
    exists: [single === 'boolean', 'a boolean'],
    delete: [
      !isPaged && (result === 'none' || single === 'number' || (result === 'list' && isEntity)),
      `void, a number, or an array of ${entity.name}`,
    ],
  }[action]
  if (!fits) throw new Mistake('returns what its name does not give.', `Make it a promise of ${wanted}.`)
  if (limit !== undefined && (action !== 'find' || isPaged))
    throw new Mistake('has First or Top, which only a find without a Pageable can have.', 'Take that out of its name.')
}
