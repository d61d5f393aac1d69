import { ConfigurationProperties } from 'vernal'

@ConfigurationProperties('staff')
export class StaffProperties {
  /** The address that error responses name for help. @format email */
  supportEmail!: string
}
