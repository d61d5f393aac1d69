import { inspect } from 'node:util'
import { ExtensionPoint } from 'vernal'
import { BindException } from '../binding/bind-exception.js'
import { firstOf, type Parameters } from '../http/form-decoding.js'
import type { RequestContext } from '../http/request-context.js'
import type { RequestFailure } from '../http/request-failure.js'
import { basicAttributes } from './built-in-page.js'
import { ERROR_PRESENTATION } from './error-presentation.js'

/** Decides what an error's JSON holds, which is also the model of its page. */
export abstract class ErrorAttributes extends ExtensionPoint {
  abstract getErrorAttributes(context: RequestContext, failure: RequestFailure): Record<string, unknown>
}

/** Gives `timestamp`, `status`, `error` and `path`, and more by `server.error.include-*`. Extend it to add your own. */
export class DefaultErrorAttributes extends ErrorAttributes {
  getErrorAttributes(context: RequestContext, failure: RequestFailure): Record<string, unknown> {
    const { request } = context
    const { includes: settings, maskSecrets: mask } = ERROR_PRESENTATION.of(request)
    const { includeMessage, includeBindingErrors, includeException, includeStacktrace } = settings
    const { status, error, reason } = failure
    const includes = (setting: string, parameter: string): boolean => {
      const given = firstOf((request.query as Parameters | null)?.[parameter])
      return (
        setting === 'always' ||
        (setting === 'auto' && status < 500) ||
        (setting === 'on-param' && given !== undefined && given !== 'false')
      )
    }
    const thrownMessage =
      includeMessage === 'auto' || error === undefined
        ? undefined
        : mask(error instanceof Error ? error.message : inspect(error))
    const { message: _message, path, ...attributes } = basicAttributes(failure, request)
    const message = includes(includeMessage, 'message') ? (reason ?? thrownMessage) : undefined
    if (message !== undefined) attributes.message = message
    // Rejected values are left out, since one may be a password.
    if (error instanceof BindException && includes(includeBindingErrors, 'errors')) {
      attributes.errors = error.bindingResult.allErrors.map(({ objectName, field, code, codes, message }) => ({
        objectName,
        field,
        code,
        codes,
        message,
      }))
    }
    if (error instanceof Error && includeException) attributes.exception = error.constructor.name
    if (error instanceof Error && includes(includeStacktrace, 'trace')) attributes.trace = mask(error.stack ?? '')
    return { ...attributes, path }
  }
}
