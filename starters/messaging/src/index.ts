// For applications. Each broker's starter exports these too.
export { BrokerUnavailableError, MessageRefusedError, UnrecoverableMessageError } from './api/errors.js'
export type { MessageContext, MessageProperties } from './api/message-context.js'
export type { SendOptions } from './api/send-options.js'
export { type DeliverOptions, type SentMessage, TestBroker } from './api/test-broker.js'

// For the starter of a broker.
export type {
  Delivery,
  IncomingMessage,
  MessageRoute,
  MessageTransport,
  OutgoingMessage,
  Subscribe,
  Subscription,
} from './api/transport.js'
export { checkListenerArguments, type ListenerMark, type ListenerOptions } from './listening/listener-options.js'
export { ListenerSettings } from './listening/listener-settings.js'
export { type ListenerSource, MessageListeners } from './listening/message-listeners.js'
export { MessagingAutoConfiguration } from './messaging-auto-configuration.js'
export type { MessageSender } from './sending/message-sender.js'
export { MessageSenders, type SendingBroker } from './sending/message-senders.js'
