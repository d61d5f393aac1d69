import { type ServerKind, StartupError } from 'vernal'

const PREFIX = 'vernal.activemq'
const URL_KEY = `${PREFIX}.broker-url`
const USE_STOMP = `Set ${URL_KEY} to the same broker's STOMP connector: usually stomp://host:61613, or stomp+ssl://host:61614 with TLS. If it has none, add <transportConnector name="stomp" uri="stomp://0.0.0.0:61613"/> to <transportConnectors> in its activemq.xml, and restart it. Java services can keep their URL, and share the same queues.`

export const ACTIVEMQ: ServerKind = {
  name: 'ActiveMQ',
  prefix: PREFIX,
  refusals: [
    {
      code: 'ACTIVEMQ_OPENWIRE_URL',
      matches: /OpenWire/,
      problem: 'does not speak STOMP on that port',
      keys: ['broker-url'],
      fix: USE_STOMP,
    },
    {
      code: 'ACTIVEMQ_LOGIN_REFUSED',
      matches: /User name .* is invalid|Authentication failed/i,
      problem: 'refused the login',
      keys: ['user', 'password'],
      fix: `Give a login that the broker knows, in ${PREFIX}.user and ${PREFIX}.password.`,
    },
    {
      code: 'ACTIVEMQ_CLIENT_ID_IN_USE',
      matches: /already connected/,
      problem: 'has another connection with this client id',
      keys: ['broker-url'],
      fix: 'Give each instance its own vernal.jms.client-id, or stop the old instance before the new one starts.',
    },
  ],
  unreachable: {
    code: 'ACTIVEMQ_UNREACHABLE',
    keys: ['broker-url', 'ssl.enabled'],
    fix: `Start the broker, or set ${URL_KEY} to one that runs. It must name a STOMP connector of its activemq.xml: usually stomp://host:61613, or stomp+ssl://host:61614 with TLS.`,
  },
}

export function openWireRefusal(place: string | undefined): StartupError {
  return new StartupError({
    code: 'ACTIVEMQ_OPENWIRE_URL',
    problem: `${URL_KEY} is a URL for ActiveMQ's Java client, which speaks OpenWire or embeds a broker. This starter speaks STOMP, which has a port of its own.`,
    place,
    fix: USE_STOMP,
  })
}
