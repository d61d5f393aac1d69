import { GetMapping, PathVariable, ResponseStatusException, RestController } from '@vernal/starter-web'
import { type Employee, StaffProperties } from './staff-properties.js'

@RestController('/employees')
export class StaffController {
  constructor(private readonly staff: StaffProperties) {}

  @GetMapping()
  list(): { company: string; employees: Employee[] } {
    return { company: this.staff.company, employees: this.staff.employees }
  }

  @GetMapping('/{number}')
  show(@PathVariable('number') number: number): Employee {
    const employee = this.staff.employees[number - 1]
    if (!employee) throw new ResponseStatusException(404, `There is no employee ${number}.`)
    return employee
  }
}
