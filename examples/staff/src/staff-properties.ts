import { ConfigurationProperties } from 'vernal'

@ConfigurationProperties('staff')
export class StaffProperties {
  /** The name of the one account that may sign in. @minLength 1 */
  username!: string

  /** The password of that account. @minLength 8 */
  password!: string

  /** The address that error responses name for help. @format email */
  supportEmail!: string
}
