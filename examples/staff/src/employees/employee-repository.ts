import { Repository } from 'vernal'
import type { Employee, EmployeeForm } from './employee.js'
import { EmployeeNotFound } from './employee-not-found.js'
import { SAMPLE_EMPLOYEES } from './sample-employees.js'

/** Keeps the directory in memory, so a restart brings the samples back. */
@Repository()
export class EmployeeRepository {
  private readonly employees = new Map<number, Employee>()
  private lastId: number = 0

  constructor() {
    for (const sample of SAMPLE_EMPLOYEES) this.add(sample)
  }

  /** Oldest entry first. */
  findAll(): Employee[] {
    return [...this.employees.values()]
  }

  findByEmail(email: string): Employee | undefined {
    return this.findAll().find((employee) => employee.email.toLowerCase() === email.toLowerCase())
  }

  get(id: number): Employee {
    const employee = this.employees.get(id)
    if (!employee) throw new EmployeeNotFound(id)
    return employee
  }

  add(form: EmployeeForm): void {
    const id = ++this.lastId
    this.employees.set(id, { id, ...form })
  }

  update(id: number, form: EmployeeForm): void {
    this.employees.set(id, { ...this.get(id), ...form })
  }

  remove(id: number): Employee {
    const employee = this.get(id)
    this.employees.delete(id)
    return employee
  }
}
