export {
  BrokerUnavailableError,
  type ListenerOptions,
  type MessageContext,
  MessageRefusedError,
  type SendOptions,
  TestBroker,
  UnrecoverableMessageError,
} from '@vernal/starter-messaging'
export { JmsListener, type JmsListenerOptions } from './api/jms-listener.js'
export { type JmsSendOptions, JmsTemplate } from './api/jms-template.js'
export { StompClient } from './api/stomp-client.js'
export { JmsAutoConfiguration } from './jms-auto-configuration.js'
