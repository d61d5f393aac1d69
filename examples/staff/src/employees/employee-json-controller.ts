import { GetMapping, PathVariable, RestController } from '@vernal/starter-web'
import type { Employee } from './employee.js'
import { EmployeeRepository } from './employee-repository.js'

/** Answers at the same paths as the pages, when `Accept` asks for JSON. */
@RestController('/employees')
export class EmployeeJsonController {
  constructor(private readonly repository: EmployeeRepository) {}

  @GetMapping({ produces: 'application/json' })
  list(): Promise<Employee[]> {
    return this.repository.findAll()
  }

  @GetMapping('/{employeeId:\\d+}', { produces: 'application/json' })
  show(@PathVariable('employeeId') employee: Employee): Employee {
    return employee
  }
}
