import { ConfigurationProperties, Property } from 'vernal'

@ConfigurationProperties('staff')
export class StaffProperties {
  @Property({ required: true, minLength: 1, doc: 'The name of the one account that may sign in.' })
  username: string = ''

  @Property({ required: true, minLength: 8, secret: true, doc: 'The password of that account.' })
  password: string = ''

  @Property({ required: true, doc: 'The address that error responses name for help.' })
  supportEmail: string = ''
}
