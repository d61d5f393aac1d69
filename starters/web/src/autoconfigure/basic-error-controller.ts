import { ConditionalOnMissingBean, InjectAll } from 'vernal'
import { builtInPage, problemDetail, wantsPage } from '../errors/built-in-page.js'
import { ErrorAttributes } from '../errors/error-attributes.js'
import { ErrorController } from '../errors/error-controller.js'
import { ERROR_PRESENTATION } from '../errors/error-presentation.js'
import { ErrorViewResolver, findPage } from '../errors/error-view-resolver.js'
import { Exchange } from '../http/exchange.js'
import { RequestContext } from '../http/request-context.js'
import { ResponseEntity } from '../http/response-entity.js'
import { toJson } from '../messages/json-converter.js'
import { RequestMapping, RestController } from '../metadata/controllers.js'
import { ModelAndView } from '../views/model-and-view.js'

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
      const [type, data] = ERROR_PRESENTATION.of(context.request).usesProblemDetails
        ? ['application/problem+json', problemDetail(attributes, status)]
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
      (await findPage('error', exchange)) ?? { render: () => builtInPage(attributes, status) },
      attributes,
    )
  }
}
