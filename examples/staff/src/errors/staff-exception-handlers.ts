import { ControllerAdvice, ExceptionHandler, RequestContext, ResponseStatusException } from '@vernal/starter-web'

@ControllerAdvice()
export class StaffExceptionHandlers {
  /** Names the id that led to no employee. The error path gives a browser the 404 page, and any other client JSON. */
  @ExceptionHandler()
  employeeNotFound(error: ResponseStatusException, context: RequestContext): string {
    const id = Number((context.request.params as { employeeId?: string }).employeeId)
    if (error.status !== 404 || !Number.isSafeInteger(id)) throw error
    context.reply.code(404)
    context.attributes.set('message', context.getMessage('error.noEmployee', String(id)))
    context.attributes.set('employeeId', id)
    return 'forward:/error'
  }
}
