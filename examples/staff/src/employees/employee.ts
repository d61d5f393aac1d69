import { DateTimeFormat, Email, NotBlank, NotNull, Past, Pattern, Size } from '@vernal/starter-web'

export const GENDERS = ['female', 'male', 'other'] as const
export const DEPARTMENTS = ['engineering', 'design', 'sales', 'support'] as const

/** What a user may enter. It has no id, so no request can change one. */
export class EmployeeForm {
  @NotBlank()
  @Size({ max: 60 })
  @Pattern(/\P{Cc}*/u)
  name: string = ''

  @NotBlank()
  @Email()
  email: string = ''

  @NotNull()
  gender?: (typeof GENDERS)[number]

  @NotNull()
  department?: (typeof DEPARTMENTS)[number]

  @NotNull()
  @Past()
  @DateTimeFormat('yyyy-MM-dd')
  birthDate?: Date
}

export interface Employee extends Readonly<EmployeeForm> {
  readonly id: number
}
