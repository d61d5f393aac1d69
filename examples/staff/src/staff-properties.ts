import { ConfigurationProperties, Property } from 'vernal'

export class Employee {
  @Property({ required: true }) name: string = ''
  @Property({ required: true, pattern: /^\S+@\S+$/ }) email: string = ''
  department = ''
}

@ConfigurationProperties('staff')
export class StaffProperties {
  @Property({ doc: 'The name above the directory.' })
  company: string = 'Our company'

  @Property({ type: [Employee], doc: 'The people in the directory.' })
  employees: Employee[] = []
}
