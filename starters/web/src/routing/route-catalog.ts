import { type Class, describeClass, type PropertyType } from 'vernal'
import { parameterSources } from '../binding/decorators.js'
import { hinted } from '../binding/typed/hints.js'
import { preparedArguments } from '../handlers/handler-adapter.js'
import { declaredStatus, returnsBody } from '../handlers/return-values.js'
import { ResponseEntity } from '../http/response-entity.js'
import { descriptionOf, type HandlerMethod, parametersOf, returnTypeOf } from '../metadata/handler-method.js'
import type { InputDescription, Shape } from '../metadata/shapes.js'
import { type PathPiece, piecesOf } from '../paths/path-pieces.js'
import { ResultShapes } from '../results/result-shapes.js'
import { resultTypeOf } from '../results/result-type.js'
import { OutputShapes } from './output-shapes.js'
import type { Route } from './route.js'
import type { RouteTable } from './route-table.js'

/** One path pattern of a mapping, with its conditions. */
export interface RouteDescription {
  /** Below the context path, as it was written: `/users/{id}`. */
  readonly pattern: string
  readonly methods: readonly string[]
  readonly consumes: readonly string[]
  readonly produces: readonly string[]
  readonly params: readonly string[]
  readonly headers: readonly string[]
  /** The API version that its mapping names, such as `1.2` or `1.2+`. */
  readonly version?: string | undefined
  readonly handler: HandlerMethod
  /** Whether it gives way to any other route, as a view controller and the twin with a trailing slash do. */
  readonly isFallback: boolean
  /** Works out what the handler takes and gives. That creates instances of the classes involved, to see their fields. */
  describe(): RouteDetails
}

/** What a route takes and gives, as far as that is declared. */
export interface RouteDetails {
  readonly path: readonly PathPiece[]
  /** Those of the handler, then those of the `@ModelAttribute` methods that run before it. */
  readonly inputs: readonly InputDescription[]
  readonly status: number
  /** `stream` is an async generator's items. */
  readonly answersWith: 'body' | 'stream' | 'view'
  /**
   * By the declared return type, or for a stream, that of its items. Without a recorded type it is `any` for a promise,
   * a `ResponseEntity`, an interface and `void`.
   */
  readonly body: Shape
  /** What only a recorded type tells. */
  readonly recorded?: {
    readonly doc: string | undefined
    readonly isDeprecated: boolean
    /** Whether a `ResponseEntity` may choose another status. */
    readonly choosesStatus: boolean
  }
}

/** Lists what the application has mapped, for tools that document or inspect it. */
export class RouteCatalog {
  readonly #routes: () => RouteTable
  readonly #plan: () => RouteTable
  readonly #outputs = new OutputShapes()
  readonly #results = new ResultShapes()

  /** @internal */
  constructor(routes: () => RouteTable, plan: () => RouteTable) {
    this.#plan = plan
    this.#routes = routes
  }

  /** The most specific first. They are known once the server has started. */
  get routes(): RouteDescription[] {
    return this.#describe(this.#routes())
  }

  /** Works the routes out without a server. Those that Vernal's own starters add as functions are left out. */
  planRoutes(): RouteDescription[] {
    return this.#describe(this.#plan())
  }

  #describe({ routes, versions }: RouteTable): RouteDescription[] {
    return routes.map((route) => {
      const { pattern, methods, consumes, produces, params, headers, handler, yields } = route
      const describe = (): RouteDetails => this.#detailsOf(route, versions.describe(route, routes))
      const conditions = { methods, consumes, produces, params, headers, version: route.version?.text }
      return { pattern: pattern.text, ...conditions, handler, isFallback: yields, describe }
    })
  }

  /** What a value of this type looks like as the body of a response. */
  describeBody(type: PropertyType | undefined): Shape {
    const innermost = (each: PropertyType | undefined): Class | undefined =>
      typeof each === 'object' ? innermost('map' in each ? each.map : each[0]) : each
    const isRecorded = describeClass(innermost(type) ?? Object) !== undefined
    return isRecorded ? this.#results.of(hinted({ kind: 'any' }, { type })) : this.#outputs.ofBody(type)
  }

  #detailsOf({ pattern, handler }: Route, versionInputs: readonly InputDescription[]): RouteDetails {
    const returned = returnTypeOf(handler)
    const method: unknown = Object(handler.beanType?.prototype)[handler.methodName ?? '']
    const isStream = Object(method)[Symbol.toStringTag] === 'AsyncGeneratorFunction'
    return {
      path: piecesOf(pattern),
      inputs: [
        ...(preparedArguments.get(handler) ?? []).flatMap((argument) => argument.describe?.() ?? []),
        ...versionInputs,
      ],
      status: declaredStatus(handler)?.status ?? 200,
      ...(this.#recordedResultOf(handler) ?? {
        answersWith: isStream ? 'stream' : returnsBody(handler) || returned === ResponseEntity ? 'body' : 'view',
        body: this.describeBody(returned),
      }),
    }
  }

  #recordedResultOf(handler: HandlerMethod): Pick<RouteDetails, 'answersWith' | 'body' | 'recorded'> | undefined {
    const method = descriptionOf(handler)
    if (!method) return undefined
    const { data, items, hasBytes, hasEntity, hasOther } = resultTypeOf(method.returns)
    const sent = items ?? data
    const answersItself =
      hasOther || parametersOf(handler).some((each) => parameterSources.find(each)?.from === 'reply')
    return {
      answersWith: items ? 'stream' : returnsBody(handler) || hasEntity ? 'body' : 'view',
      body: sent ? this.#results.of(sent) : { kind: hasBytes ? 'bytes' : answersItself ? 'any' : 'none' },
      recorded: {
        doc: method.doc,
        isDeprecated: method.isDeprecated === true,
        choosesStatus: hasEntity && !declaredStatus(handler),
      },
    }
  }
}
