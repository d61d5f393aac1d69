import {
  type FastifyRequest,
  HandlerMethodArgumentResolver,
  type InputDescription,
  type MethodParameter,
  ResponseStatusException,
} from '@vernal/starter-web'
import { Pageable, PageRequest } from '../paging/pageable.js'
import { defaultsOf, type PageableDefaults } from '../paging/pageable-default.js'
import { Sort, type SortOrder } from '../paging/sort.js'

export interface PagingSettings {
  readonly defaultPageSize: number
  readonly maxPageSize: number
  readonly oneIndexedParameters: boolean
  readonly pageParameter: string
  readonly sizeParameter: string
  readonly sortParameter: string
}

const LAST_PAGE = 2 ** 31 - 1

/** Gives a handler the `Pageable` or `Sort` that the query asks for. */
export class PagingResolver extends HandlerMethodArgumentResolver {
  readonly #settings: PagingSettings
  readonly #defaults = new WeakMap<MethodParameter, PageableDefaults>()

  constructor(settings: PagingSettings) {
    super()
    this.#settings = settings
  }

  supportsParameter(parameter: MethodParameter): boolean {
    const { beanType, methodName, index, type } = parameter
    if (type !== Pageable && type !== PageRequest && type !== Sort) return false
    this.#defaults.set(parameter, defaultsOf(beanType, methodName, index))
    return true
  }

  resolveArgument(parameter: MethodParameter, request: FastifyRequest): Pageable | Sort {
    const { pageParameter, sizeParameter, sortParameter, defaultPageSize, maxPageSize, oneIndexedParameters } =
      this.#settings
    const defaults = this.#defaults.get(parameter) ?? {}
    const textsOf = (name: string): string[] =>
      [Object(request.query)[name] ?? []]
        .flat()
        .map((text) => String(text).trim())
        .filter(Boolean)
    const given = ordersIn(textsOf(sortParameter))
    const sort = Sort.by(...(given.length > 0 ? given : ordersIn([defaults.sort ?? []].flat())))
    if (parameter.type === Sort) return sort
    const first = Number(oneIndexedParameters)
    const page = wholeNumber(pageParameter, textsOf(pageParameter), first) ?? first
    const size = wholeNumber(sizeParameter, textsOf(sizeParameter), 1) ?? defaults.size ?? defaultPageSize
    return PageRequest.of(page - first, Math.min(size, maxPageSize), sort)
  }

  override describeInputs(parameter: MethodParameter): InputDescription[] {
    const { pageParameter, sizeParameter, sortParameter, defaultPageSize, maxPageSize, oneIndexedParameters } =
      this.#settings
    const defaults = this.#defaults.get(parameter) ?? {}
    const common = { from: 'query', isRequired: false, constraints: [] } as const
    const first = Number(oneIndexedParameters)
    const sort: InputDescription = {
      ...common,
      name: sortParameter,
      shape: { kind: 'list', element: { kind: 'string' } },
      default: defaults.sort === undefined ? undefined : [defaults.sort].flat(),
      doc: 'A property to sort by, and after a comma `asc` or `desc`. It may be repeated.',
    }
    if (parameter.type === Sort) return [sort]
    const whole = (minimum: number): InputDescription['shape'] => ({ kind: 'integer', limits: { minimum } })
    return [
      { ...common, name: pageParameter, shape: whole(first), default: first, doc: `The page, counted from ${first}.` },
      {
        ...common,
        name: sizeParameter,
        shape: whole(1),
        default: Math.min(defaults.size ?? defaultPageSize, maxPageSize),
        doc: `How many items a page has. No more than ${maxPageSize} are sent.`,
      },
      sort,
    ]
  }
}

function wholeNumber(name: string, [text]: readonly string[], least: number): number | undefined {
  if (text === undefined) return undefined
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= LAST_PAGE) return Number(text)
  throw new ResponseStatusException(
    400,
    `The parameter "${name}" must be a whole number from ${least} to ${LAST_PAGE}.`,
  )
}

/** Each text is `a,b,desc,ignorecase`, where the words at its end hold for all of its properties. */
function ordersIn(texts: readonly string[]): SortOrder[] {
  return texts.flatMap((text) => {
    const words = text
      .split(',')
      .map((word) => word.trim())
      .filter(Boolean)
    const take = (pattern: RegExp): string | undefined =>
      words.length > 1 && pattern.test(words.at(-1) ?? '') ? words.pop()?.toLowerCase() : undefined
    const ignoreCase = take(/^ignorecase$/i) !== undefined
    const direction = take(/^(asc|desc)$/i) === 'desc' ? 'desc' : 'asc'
    return words.map((property) => ({ property, direction, ...(ignoreCase && { ignoreCase }) }))
  })
}
