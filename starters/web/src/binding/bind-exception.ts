import { ResponseStatusException } from '../http/response-status-exception.js'
import { BindingResult } from '../validation/binding-result.js'
/** The 400 for a request that failed binding or validation, when the handler takes no `BindingResult`. */
export class BindException extends ResponseStatusException {
  override readonly name: string = 'BindException'
  readonly bindingResult: BindingResult

  constructor(bindingResult: BindingResult, reason?: string) {
    const { allErrors } = bindingResult
    const listed = allErrors.slice(0, 5).map(({ field, message }) => (field ? `${field}: ${message}` : message))
    super(
      400,
      reason ?? `The request is not valid. ${listed.join('; ')}${allErrors.length > listed.length ? '; and more' : ''}`,
    )
    this.bindingResult = bindingResult
  }
}
