import { exchangeOf } from '../http/exchange.js'
import { rawPathOf } from '../http/request-path.js'
import { ResponseEntity } from '../http/response-entity.js'
import { HandlerMethod } from '../metadata/handler-method.js'
import { ModelAndView } from '../views/model-and-view.js'
import { defaultViewName } from '../views/rendering.js'
import type { Mapping } from './handler-mappings.js'
/** One path that needs no controller. */
export class ViewControllerRegistration {
  /** @internal */
  readonly settings: { view?: string; status?: number; keepsQuery?: boolean } = {}

  /** Without it, the view is named like the path. */
  setViewName(name: string): this {
    this.settings.view = name
    return this
  }

  setStatusCode(status: number): this {
    this.settings.status = status
    return this
  }

  /** Passes the request's query on to a redirect's target. */
  setKeepQueryParams(keep: boolean): this {
    this.settings.keepsQuery = keep
    return this
  }
}

/** Maps GET requests straight to views, redirects and statuses. A controller for the same path wins. */
export class ViewControllerRegistry {
  /** @internal */
  readonly mappings: Mapping[] = []

  addViewController(path: string): ViewControllerRegistration {
    const registration = new ViewControllerRegistration()
    const handler = HandlerMethod.of(`the view controller for ${path}`, (request, reply) => {
      const { view = defaultViewName(exchangeOf(request, reply)), status, keepsQuery } = registration.settings
      const query = keepsQuery
        ? request.url.slice(request.url.indexOf(rawPathOf(request.url)) + rawPathOf(request.url).length + 1)
        : ''
      // Braces in the client's query are not variables.
      const suffix = query && `${view.includes('?') ? '&' : '?'}${query.replace(/[{}]/g, encodeURIComponent)}`
      return new ModelAndView(view + suffix, {}, status)
    })
    this.mappings.push({ path, method: 'GET', handler })
    return registration
  }

  /** The target may use the path's `{variables}`. */
  addRedirectViewController(path: string, target: string): ViewControllerRegistration {
    return this.addViewController(path).setViewName(`redirect:${target}`)
  }

  addStatusController(path: string, status: number): void {
    this.mappings.push({
      path,
      handler: HandlerMethod.of(`the status controller for ${path}`, () => ResponseEntity.status(status)),
    })
  }
}
