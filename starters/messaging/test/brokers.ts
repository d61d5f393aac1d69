import { NEEDS_ACTIVEMQ, startActiveMq } from '../../../test/support/activemq.js'
import { NEEDS_RABBITMQ, startRabbitMq } from '../../../test/support/rabbitmq.js'

/** What an application's source needs to differ in, from one broker to the other. */
export const BROKERS = [
  {
    name: 'RabbitMQ',
    needs: NEEDS_RABBITMQ,
    start: startRabbitMq,
    starter: '@vernal/starter-amqp',
    imports: 'Queue, RabbitListener as Listener, RabbitTemplate as Template',
    declare: (queue) => `@Bean() ${queue}Queue(): Queue { return new Queue('${queue}') }`,
    flags: ({ url }) => [`--vernal.rabbitmq.addresses=${url}`],
  },
  {
    name: 'ActiveMQ',
    needs: NEEDS_ACTIVEMQ,
    start: startActiveMq,
    starter: '@vernal/starter-jms',
    imports: 'JmsListener as Listener, JmsTemplate as Template',
    declare: () => '',
    flags: ({ url, user, password }) =>
      Object.entries({ 'broker-url': url, user, password }).map(([key, value]) => `--vernal.activemq.${key}=${value}`),
  },
]
