import { Controller, GetMapping, Model } from '@vernal/starter-web'
import { DEPARTMENTS } from './employees/employee.js'
import { EmployeeRepository } from './employees/employee-repository.js'

@Controller()
export class DashboardController {
  constructor(private readonly repository: EmployeeRepository) {}

  @GetMapping('/')
  async show(model: Model): Promise<string> {
    const employees = await this.repository.findAll()
    model.addAllAttributes({
      total: employees.length,
      newest: employees.slice(-4).reverse(),
      headcounts: DEPARTMENTS.map((department) => ({
        department,
        count: employees.filter((employee) => employee.department === department).length,
      })),
    })
    return 'dashboard'
  }
}
