import { Controller, GetMapping, Model } from '@vernal/starter-web'
import { DEPARTMENTS } from './employees/employee-form.js'
import { EmployeeRepository } from './employees/employee-repository.js'

@Controller()
export class DashboardController {
  constructor(private readonly repository: EmployeeRepository) {}

  @GetMapping('/')
  async show(model: Model): Promise<string> {
    model.addAllAttributes({
      total: await this.repository.count(),
      newest: await this.repository.findTop4ByOrderByIdDesc(),
      headcounts: await Promise.all(
        DEPARTMENTS.map(async (department) => ({
          department,
          count: await this.repository.countByDepartment(department),
        })),
      ),
    })
    return 'dashboard'
  }
}
