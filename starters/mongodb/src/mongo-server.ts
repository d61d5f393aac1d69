import { type Environment, RemoteServer, type ServerKind, type ServerRefusal, StartupError } from 'vernal'

export const PREFIX = 'vernal.mongodb'
const ADDRESS_KEYS = ['uri', 'host', 'port', 'additional-hosts']
const LOGIN: Omit<ServerRefusal, 'matches' | 'problem'> = {
  code: 'MONGODB_LOGIN_REFUSED',
  keys: ['uri', 'username', 'password', 'authentication-database'],
  fix: `Give a login that the server knows, in ${PREFIX}.username and ${PREFIX}.password, or in ${PREFIX}.uri. Name the database that has the user, which is often admin, in ${PREFIX}.authentication-database.`,
}

export const WANTS_LOGIN = /requires authentication/i

export const MONGODB: ServerKind = {
  name: 'MongoDB',
  prefix: PREFIX,
  refusals: [
    { ...LOGIN, matches: WANTS_LOGIN, problem: 'wants a login' },
    { ...LOGIN, matches: /authentication failed|bad auth|could not find user/i, problem: 'refused the login' },
    {
      code: 'MONGODB_WRONG_REPLICA_SET',
      matches: /^no server belongs/,
      problem: 'is not what the settings describe',
      keys: [...ADDRESS_KEYS, 'replica-set-name'],
      fix: `Correct or remove ${PREFIX}.replica-set-name, or replicaSet in ${PREFIX}.uri. Name several servers only if they are one replica set or cluster.`,
    },
    {
      code: 'MONGODB_UNSUPPORTED',
      matches: /wire version/,
      problem: 'has a version that the driver does not support',
      keys: ADDRESS_KEYS,
      fix: `Upgrade the server, or set ${PREFIX}.uri to another.`,
    },
  ],
  unreachable: {
    code: 'MONGODB_UNREACHABLE',
    keys: [...ADDRESS_KEYS, 'ssl.enabled'],
    fix: `Start the server, or name one that runs in ${PREFIX}.uri, or in ${PREFIX}.host and port. One with TLS needs tls=true in the URI, or ${PREFIX}.ssl.enabled. If a replica set gives its members names that cannot be reached from here, add directConnection=true.`,
  },
}

/** A report about settings that no client can be made from. It is placed at those of the keys that are set. */
export function invalidSettings(
  environment: Environment,
  names: readonly string[],
  problem: string,
  fix: string,
): StartupError {
  const place = RemoteServer.placeOf(MONGODB, names, environment)
  return new StartupError({ code: 'INVALID_MONGODB_SETTINGS', problem, place, fix })
}
