import type { Generated, Insertable, Selectable } from '@vernal/starter-sql'
import type { DEPARTMENTS, Employee, EmployeeForm, GENDERS } from './employee.js'

/** As resources/db/migration creates it. */
export interface EmployeeTable {
  id: Generated<number>
  name: string
  email: string
  email_key: string
  gender: (typeof GENDERS)[number]
  department: (typeof DEPARTMENTS)[number]
  birth_date: string
}

export function toEmployee({ id, name, email, gender, department, birth_date }: Selectable<EmployeeTable>): Employee {
  return { id, name, email, gender, department, birthDate: new Date(birth_date) }
}

export function toRow(form: EmployeeForm): Insertable<EmployeeTable> {
  // Validation has made sure that each field is there.
  const { name, email, gender, department, birthDate } = form as Required<EmployeeForm>
  const birth_date = birthDate.toISOString().slice(0, 'yyyy-MM-dd'.length)
  return { name, email, email_key: email.toLowerCase(), gender, department, birth_date }
}
