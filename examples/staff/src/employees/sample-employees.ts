import type { EmployeeForm } from './employee.js'

const ROWS = [
  ['One', 'female', 'engineering', '1991-01-11'],
  ['Two', 'male', 'engineering', '1982-02-12'],
  ['Three', 'other', 'design', '1993-03-13'],
  ['Four', 'female', 'sales', '1974-04-14'],
  ['Five', 'male', 'support', '1995-05-15'],
  ['Six', 'female', 'engineering', '1986-06-16'],
] as const

export const SAMPLE_EMPLOYEES: readonly EmployeeForm[] = ROWS.map(([number, gender, department, born]) => ({
  name: `Sample ${number}`,
  email: `${number.toLowerCase()}@example.com`,
  gender,
  department,
  birthDate: new Date(born),
}))
