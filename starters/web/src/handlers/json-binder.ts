import type { Class } from 'vernal'
import type { Holder } from '../binding/assign.js'
import type { WebDataBinder } from '../binding/web-data-binder.js'
import { parseJson } from '../http/json-parsing.js'
import type { RequestContext } from '../http/request-context.js'
import { ResponseStatusException } from '../http/response-status-exception.js'
import { type HandlerMethod, methodOf, parametersOf } from '../metadata/handler-method.js'
import type { ManagedBean } from '../metadata/managed-bean.js'
import { TypeFindings } from '../metadata/type-findings.js'
import { RequestBinding } from './argument.js'
import { ObjectBinder } from './object-binder.js'

interface Parts {
  readonly beans: readonly ManagedBean[]
  binderFor(owner: HandlerMethod, objectName: string, type: Class): WebDataBinder
  warn(message: string): void
}

/** Binds JSON that is no request body, such as a socket's message, by the rules of `@RequestBody`. It is a bean. */
export class JsonBinder {
  readonly #parts: () => Parts

  /** @internal */
  constructor(parts: () => Parts) {
    this.#parts = parts
  }

  /**
   * Call it at start-up, once all beans exist: it throws if the parameter's type cannot be bound. The function gives the
   * value, or rejects with a `BindException` or another 400. Its context supplies the language of the errors.
   */
  forParameter(
    beanName: string,
    methodName: string,
    index: number,
  ): (json: string, context: RequestContext) => Promise<unknown> {
    const { beans, binderFor, warn } = this.#parts()
    const bean = beans.find(({ info }) => info.name === beanName)
    const handler = bean && methodOf(bean, methodName)
    const parameter = handler && parametersOf(handler)[index]
    if (!parameter) throw new RangeError(`The bean "${beanName}" has no ${methodName}() with a parameter ${index + 1}.`)
    const findings = new TypeFindings()
    const site = {
      rules: { findings, warn },
      handler,
      parameter,
      label: `parameter ${index + 1} of ${handler.description}`,
      hasBindingResult: false,
      binderFor: (objectName: string, type: Class): WebDataBinder => binderFor(handler, objectName, type),
    }
    const object = new ObjectBinder(site, undefined, {}, 'a class whose field has @Field(%s)')
    for (const warning of findings.conclude()) warn(warning)

    return async (json, { request, reply }) => {
      const data = parseJson(json, 'message')
      const binding = new RequestBinding(object.binder, request, reply)
      const holder: Holder = {}
      if (data === null && object.isRequired) throw new ResponseStatusException(400, 'The message must not be null.')
      if (data === null) holder[''] = object.takesNull ? null : undefined
      else if (object.filler) object.filler.fromData(holder, data, 'json', binding)
      else holder[''] = data
      return object.finish(holder, binding)
    }
  }
}
