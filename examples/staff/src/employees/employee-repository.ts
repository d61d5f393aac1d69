import { CrudRepository } from '@vernal/starter-orm'
import { Repository } from 'vernal'
import type { Employee } from './employee.js'

@Repository()
export abstract class EmployeeRepository extends CrudRepository<Employee> {
  abstract findByEmailKey(lowerCaseEmail: string): Promise<Employee | null>
  abstract findTop4ByOrderByIdDesc(): Promise<Employee[]>
  abstract countByDepartment(department: Employee['department']): Promise<number>
}
