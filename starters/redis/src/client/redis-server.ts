import type { ServerKind, ServerRefusal } from 'vernal'
import { reasonOf } from './failure-reason.js'

const PREFIX = 'vernal.data.redis'
const LOGIN: Omit<ServerRefusal, 'matches' | 'problem'> = {
  code: 'REDIS_LOGIN_REFUSED',
  keys: ['url', 'username', 'password'],
  fix: `Give a login that the server knows, in ${PREFIX}.username and ${PREFIX}.password, or in ${PREFIX}.url.`,
}

export const REDIS: ServerKind = {
  name: 'Redis',
  prefix: PREFIX,
  reasonOf,
  refusals: [
    { ...LOGIN, matches: /^NOAUTH/, problem: 'wants a password' },
    { ...LOGIN, matches: /^(WRONGPASS|NOPERM)|invalid password/, problem: 'refused the login' },
    {
      code: 'REDIS_UNKNOWN_DATABASE',
      matches: /DB index|SELECT is not allowed/,
      problem: 'does not have that database',
      keys: ['url', 'database'],
      fix: 'Choose one that it has. They are numbered from 0, and a server has 16 by default.',
    },
  ],
  unreachable: {
    code: 'REDIS_UNREACHABLE',
    keys: ['url', 'host', 'port', 'ssl.enabled'],
    fix: `Start the server, or set ${PREFIX}.url to one that runs. One with TLS needs rediss://, and one without redis://.`,
  },
}
