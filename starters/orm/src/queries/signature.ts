import type { MemberDescription, MethodDescription, TypeDescription } from 'vernal'
import { Mistake } from '../errors/mistake.js'
import { EntityNotFoundError, NonUniqueResultError } from '../errors/repository-errors.js'
import { classOf, isOrExtends, type PresentType, present, takesNull, takesUndefined } from '../mapping/described.js'
import { Page } from '../paging/page.js'
import { Pageable } from '../paging/pageable.js'
import { Sort } from '../paging/sort.js'
import type { Argument } from './conditions.js'

/** A repository's method, made at start-up. */
export interface PreparedMethod {
  run(args: readonly unknown[]): Promise<unknown>
  /** Its statements, with names in place of values. */
  explain(): string[]
}

/** What a repository's method takes and gives. */
export class Signature {
  /** Such as `Books.findByTitle()`. */
  readonly label: string
  /** The parameters that are neither a `Pageable` nor a `Sort`. */
  readonly values: readonly MemberDescription[]
  readonly result: 'none' | 'one' | 'list' | 'page'
  /** The result, or one of its items. */
  readonly item: TypeDescription
  readonly #parameters: readonly MemberDescription[]
  readonly #pageableAt: number
  readonly #sortAt: number

  constructor(label: string, { parameters, returns }: MethodDescription) {
    if (returns.kind !== 'promise') throw new Mistake('does not return a promise.', 'Declare its result as Promise<…>.')
    this.label = label
    this.#parameters = parameters
    this.#pageableAt = parameters.findIndex(({ type }) => isOrExtends(classOf(type), Pageable))
    this.#sortAt = parameters.findIndex(({ type }) => classOf(type) === Sort)
    this.values = parameters.filter((_, at) => at !== this.#pageableAt && at !== this.#sortAt)
    const type = present(returns.element)
    const listed = listIn(type)
    this.result = type.kind === 'never' ? 'none' : !listed ? 'one' : type.kind === 'list' ? 'list' : 'page'
    this.item = listed ?? returns.element
    if (type.kind === 'list' && type.isSet) throw new Mistake('returns a Set.', 'Return an array.')
    if (this.result === 'page' && !this.isPaged)
      throw new Mistake('returns a Page, and takes no Pageable.', 'Add a parameter of that type.')
    if (this.isPaged && this.#sortAt >= 0)
      throw new Mistake('takes a Pageable and a Sort.', 'Leave the Sort out: a Pageable has one.')
    if (!listed && (this.isPaged || (this.#sortAt >= 0 && this.result === 'none')))
      throw new Mistake('takes a Pageable or a Sort, and returns no list.', 'Return a Page or an array.')
  }

  get isPaged(): boolean {
    return this.#pageableAt >= 0
  }

  argumentsIn(args: readonly unknown[]): Argument[] {
    return this.values.map((parameter, at) => ({
      name: /^\w+$/.test(parameter.name) ? parameter.name : `p${at}`,
      label: `${parameter.name} of ${this.label}`,
      value: args[this.#parameters.indexOf(parameter)],
    }))
  }

  pageableIn(args: readonly unknown[]): Pageable | undefined {
    const pageable = args[this.#pageableAt] as Pageable | undefined
    const parameter = this.#parameters[this.#pageableAt]
    if (pageable || !parameter || (parameter.type.kind === 'nullable' && this.result !== 'page'))
      return pageable ?? undefined
    throw new TypeError(`The argument ${parameter.name} of ${this.label} is missing.`)
  }

  sortIn(args: readonly unknown[]): Sort {
    return this.pageableIn(args)?.sort ?? (args[this.#sortAt] as Sort | undefined) ?? Sort.by()
  }

  /** The one result, or what the declared type has for none. */
  onlyOf(found: readonly unknown[], what: string): unknown {
    if (found.length > 1) throw new NonUniqueResultError(`${this.label} has found more than one ${what}.`)
    const [only = null] = found
    if (only !== null || takesNull(this.item)) return only
    if (takesUndefined(this.item)) return undefined
    throw new EntityNotFoundError(`There is no such ${what}.`)
  }
}

function listIn(type: PresentType): TypeDescription | undefined {
  if (type.kind === 'list') return type.element
  return type.kind === 'object' && type.class === Page ? type.typeArguments?.[0] : undefined
}
