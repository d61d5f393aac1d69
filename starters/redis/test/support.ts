export { eventually } from '../../../test/support/eventually.js'

export const REDIS = '@vernal/starter-redis'
export const WITH_ACTUATOR = [REDIS, '@vernal/starter-web', '@vernal/starter-actuator']
