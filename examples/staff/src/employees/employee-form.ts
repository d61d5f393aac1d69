import { DateTimeFormat, Email, NotBlank, Past } from '@vernal/starter-web'

export const GENDERS = ['female', 'male', 'other'] as const
export const DEPARTMENTS = ['engineering', 'design', 'sales', 'support'] as const

export type Gender = (typeof GENDERS)[number]
export type Department = (typeof DEPARTMENTS)[number]

/** What a user may enter. It has no id, so no request can change one. */
export class EmployeeForm {
  /** @maxLength 60 @pattern ^\P{Cc}*$ */
  @NotBlank()
  name!: string

  // The email format of a doc comment would call an empty field malformed, and not missing.
  @NotBlank()
  @Email()
  email!: string

  gender!: Gender

  department!: Department

  @Past()
  @DateTimeFormat('yyyy-MM-dd')
  birthDate!: Date
}
