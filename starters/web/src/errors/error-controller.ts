import { ConditionalOnMissingBean, ExtensionPoint, InjectAll } from 'vernal'
import { toJson } from '../converters/json-converter.js'
import { type Exchange, RequestContext } from '../http/request-context.js'
import { ResponseEntity } from '../http/response-entity.js'
import { RequestMapping, RestController } from '../routing/decorators.js'
import { ModelAndView } from '../views/model.js'
import { builtInPage, problemDetail, wantsPage } from './built-in-page.js'
import { ErrorAttributes } from './error-attributes.js'
import { ErrorViewResolver, findPage } from './error-view-resolver.js'

/**
 * Marks a controller that maps `server.error.path`, in place of the built-in one. The status is set already, and
 * `RequestContext.failure` has the rest.
 */
export abstract class ErrorController extends ExtensionPoint {}

@RestController()
@ConditionalOnMissingBean(ErrorController)
export class BasicErrorController extends ErrorController {
  readonly #attributes: ErrorAttributes
  readonly #viewResolvers: readonly ErrorViewResolver[]

  constructor(attributes: ErrorAttributes, @InjectAll(ErrorViewResolver) viewResolvers: ErrorViewResolver[]) {
    super()
    this.#attributes = attributes
    this.#viewResolvers = viewResolvers
  }

  @RequestMapping('${server.error.path:/error}')
  async error(context: RequestContext): Promise<ModelAndView | ResponseEntity<unknown>> {
    const exchange = context as Exchange
    // Someone who opens the error path itself has found nothing.
    exchange.failure ??= { status: 404, error: undefined, reason: undefined }
    const { status } = exchange.failure
    const attributes = this.#attributes.getErrorAttributes(context, exchange.failure)
    context.reply.code(status)
    if (!wantsPage(exchange)) {
      const [type, data] = exchange.mvc.usesProblemDetails
        ? ['application/problem+json', problemDetail(attributes)]
        : ['application/json', attributes]
      // Written here, so that an application's own converters cannot break its errors.
      context.reply.type(type).send(toJson(data))
      return ResponseEntity.status(status)
    }
    for (const resolver of this.#viewResolvers) {
      const page = await resolver.resolveErrorView(context, status, attributes)
      if (page) return page
    }
    return new ModelAndView(
      (await findPage('error', exchange)) ?? { render: () => builtInPage(attributes) },
      attributes,
    )
  }
}
