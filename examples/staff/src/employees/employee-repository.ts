import { DuplicateKeyError, Kysely, Transactional } from '@vernal/starter-sql'
import { Repository } from 'vernal'
import type { Employee, EmployeeForm } from './employee.js'
import { EmployeeNotFound } from './employee-not-found.js'
import { type EmployeeTable, toEmployee, toRow } from './employee-table.js'

/** PostgreSQL refuses to compare its integers with a larger number. */
const LARGEST_ID = 2 ** 31 - 1

@Repository()
export class EmployeeRepository {
  constructor(private readonly db: Kysely<{ employee: EmployeeTable }>) {}

  /** Oldest entry first. */
  async findAll(): Promise<Employee[]> {
    return (await this.db.selectFrom('employee').selectAll().orderBy('id').execute()).map(toEmployee)
  }

  async get(id: number): Promise<Employee> {
    const query = this.db.selectFrom('employee').selectAll().where('id', '=', id)
    const row = id <= LARGEST_ID && (await query.executeTakeFirst())
    if (!row) throw new EmployeeNotFound(id)
    return toEmployee(row)
  }

  async findIdByEmail(email: string): Promise<number | undefined> {
    const query = this.db.selectFrom('employee').select('id').where('email_key', '=', email.toLowerCase())
    return (await query.executeTakeFirst())?.id
  }

  /** Adds an employee, or changes the one with this id. Gives `false` if another one has the address. */
  async save(form: EmployeeForm, id?: number): Promise<boolean> {
    try {
      if (id === undefined) await this.db.insertInto('employee').values(toRow(form)).execute()
      else await this.db.updateTable('employee').set(toRow(form)).where('id', '=', id).execute()
      return true
    } catch (error) {
      if (error instanceof DuplicateKeyError) return false
      throw error
    }
  }

  @Transactional()
  async remove(id: number): Promise<Employee> {
    const employee = await this.get(id)
    await this.db.deleteFrom('employee').where('id', '=', id).execute()
    return employee
  }
}
