export {
  BrokerUnavailableError,
  type ListenerOptions,
  type MessageContext,
  MessageRefusedError,
  type SendOptions,
  TestBroker,
  UnrecoverableMessageError,
} from '@vernal/starter-messaging'
export { Binding, Exchange, type ExchangeOptions, Queue, type QueueOptions } from './api/declarations.js'
export { RabbitConnection } from './api/rabbit-connection.js'
export { RabbitListener } from './api/rabbit-listener.js'
export { type PublishOptions, RabbitTemplate } from './api/rabbit-template.js'
export { RabbitAutoConfiguration } from './rabbit-auto-configuration.js'
