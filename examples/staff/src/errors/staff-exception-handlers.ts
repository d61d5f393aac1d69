import { ControllerAdvice, ExceptionHandler, RequestContext } from '@vernal/starter-web'
import { EmployeeNotFound } from '../employees/employee-not-found.js'

@ControllerAdvice()
export class StaffExceptionHandlers {
  /** The error path gives a browser the 404 page, and any other client JSON. */
  @ExceptionHandler()
  employeeNotFound(error: EmployeeNotFound, context: RequestContext): string {
    context.reply.code(404)
    context.attributes.set('message', context.getMessage('error.noEmployee', String(error.id)))
    context.attributes.set('employeeId', error.id)
    return 'forward:/error'
  }
}
