import { ConfigurationProperties, Property } from '../binding/decorators.js'

class Activation {
  @Property({ type: [String], doc: 'Profile expressions, of which one must match for this document to count.' })
  onProfile: string[] = []
}

@ConfigurationProperties('vernal.config')
export class ConfigProperties {
  @Property({ type: [String], doc: 'File names to look for, without extension. Set it by flag or variable.' })
  name: string[] = ['application']

  @Property({
    type: [String],
    doc: 'Files and folders to read in place of the usual ones. Set it by flag or variable.',
  })
  location: string[] = []

  @Property({ type: [String], doc: 'Files and folders to read on top of the usual ones. Set it by flag or variable.' })
  additionalLocation: string[] = []

  @Property({
    type: [String],
    doc: 'Further files, configtree: folders or env: variables that override the importing document.',
  })
  import: string[] = []

  @Property({ doc: 'Stop start-up on an unknown key, in place of warning.' })
  strict: boolean = false

  @Property({ doc: 'Stop start-up on a TLS, security or migration key that nothing reads. `true` in edition 2.' })
  refuseUnsafeSettings: boolean = false

  activate = new Activation()
}

@ConfigurationProperties('vernal.profiles')
export class ProfilesProperties {
  @Property({ type: [String], doc: 'The active profiles. A later one overrides an earlier one.' })
  active: string[] = []

  @Property({ type: [String], doc: 'The profiles to use when none is active.' })
  default: string[] = ['default']

  @Property({ type: [String], doc: 'Profiles that are active besides the others. Adds up over all sources.' })
  include: string[] = []

  @Property({ type: { map: [String] }, doc: 'For a profile, the further profiles that it activates.' })
  group: Record<string, string[]> = {}
}
