import { boot } from '../../../test/support/boot.js'

export const MONGODB = '@vernal/starter-mongodb'
export const WITH_ACTUATOR = [MONGODB, '@vernal/starter-web', '@vernal/starter-actuator']
export const PASSWORD = 'p@ss:w/rd#1%'

export const bootWith = (mongodb, options = {}, components = []) =>
  boot(components, { packages: [MONGODB], yml: JSON.stringify({ vernal: { mongodb } }, null, 1), ...options })
