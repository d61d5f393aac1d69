import type { ServerKind } from 'vernal'

const PREFIX = 'vernal.rabbitmq'

/** The broker's own words, where amqplib has wrapped them. */
export function reasonOf(error: unknown): string {
  const { message, code }: Partial<NodeJS.ErrnoException> = Object(error)
  const text = String(message || code || error)
  return /with message "(.*)"$/s.exec(text)?.[1] ?? text
}

export const RABBITMQ: ServerKind = {
  name: 'RabbitMQ',
  prefix: PREFIX,
  reasonOf,
  refusals: [
    {
      code: 'RABBITMQ_LOGIN_REFUSED',
      matches: /ACCESS.REFUSED/,
      problem: 'refused the login',
      keys: ['addresses', 'username', 'password'],
      fix: `Give a login that the broker knows, in ${PREFIX}.username and ${PREFIX}.password. The user guest may log in only from the broker's own machine.`,
    },
    {
      code: 'RABBITMQ_VIRTUAL_HOST_REFUSED',
      matches: /NOT.ALLOWED|Expected ConnectionOpenOk/,
      problem: 'does not have that virtual host, or does not let this user in',
      keys: ['addresses', 'virtual-host', 'username'],
      fix: `Correct ${PREFIX}.virtual-host, or run rabbitmqctl add_vhost and rabbitmqctl set_permissions.`,
    },
  ],
  unreachable: {
    code: 'RABBITMQ_UNREACHABLE',
    keys: ['addresses', 'host', 'port', 'ssl.enabled'],
    fix: `Start the broker, or set ${PREFIX}.host and ${PREFIX}.port to one that runs. Its port is usually 5672, or 5671 with ${PREFIX}.ssl.enabled; 15672 is that of its web pages.`,
  },
}
