import type { Environment, Failure } from 'vernal'
import { reasonOf } from './failure-reason.js'

const PREFIX = 'vernal.data.redis'

/** Explains why the first connection failed. */
export function connectionFailure(error: unknown, address: string, environment: Environment): Failure {
  const reason = environment.maskSecrets(reasonOf(error))
  const placeOf = (...names: string[]): string => {
    const places = ['url', ...names].flatMap((name) => {
      const [set] = environment.origins(`${PREFIX}.${name}`)
      return set ? [`${PREFIX}.${name}, set by ${set.origin}`] : []
    })
    return places.join('\n') || `${names.map((name) => `${PREFIX}.${name}`).join(', ')}: not set`
  }
  if (/^(WRONGPASS|NOAUTH|NOPERM)|invalid password/.test(reason)) {
    return {
      code: 'REDIS_LOGIN_REFUSED',
      problem: `Redis at ${address} ${reason.startsWith('NOAUTH') ? 'wants a password' : `refused the login: ${reason}`}.`,
      place: placeOf('username', 'password'),
      fix: `Give a login that the server knows, in ${PREFIX}.username and ${PREFIX}.password, or in ${PREFIX}.url.`,
    }
  }
  if (/DB index|SELECT is not allowed/.test(reason)) {
    return {
      code: 'REDIS_UNKNOWN_DATABASE',
      problem: `Redis at ${address} does not have that database: ${reason}.`,
      place: placeOf('database'),
      fix: 'Choose one that it has. They are numbered from 0, and a server has 16 by default.',
    }
  }
  return {
    code: 'REDIS_UNREACHABLE',
    problem: `Cannot connect to Redis at ${address}: ${reason}.`,
    place: placeOf('host', 'port', 'ssl.enabled'),
    fix: /certificate/i.test(reason)
      ? 'Use a host name that its certificate has, and name a private authority in the variable NODE_EXTRA_CA_CERTS.'
      : `Start the server, or set ${PREFIX}.url to one that runs. One with TLS needs rediss://, and one without redis://.`,
  }
}
