import {
  Application,
  AutoConfiguration,
  Bean,
  ConditionalOnProperty,
  CurrentTransaction,
  EnableConfigurationProperties,
  Environment,
  GracefulShutdown,
  LoggerFactory,
  Optional,
  Order,
  OutboxFactory,
} from 'vernal'
import { TestBroker } from './api/test-broker.js'
import { MessageListeners } from './listening/message-listeners.js'
import { MessageSenders } from './sending/message-senders.js'
import { MessagingProperties } from './sending/messaging-properties.js'
import { RecordingBroker } from './testing/recording-broker.js'

const LOGGER = 'vernal.messaging'

/** Supplies what the starters of all brokers use to send and listen, and the `TestBroker`. */
@AutoConfiguration({ after: ['SqlAutoConfiguration'] })
@EnableConfigurationProperties(MessagingProperties)
export class MessagingAutoConfiguration {
  /** Starts before the web server, so that a missing queue is reported before the port opens. */
  @Bean(MessageListeners, { name: 'vernal.messaging.listeners' })
  @Order(-900)
  listeners(
    { shutdownGrace }: MessagingProperties,
    shutdown: GracefulShutdown,
    environment: Environment,
    loggers: LoggerFactory,
  ): MessageListeners {
    const listeners = new MessageListeners(shutdownGrace, environment, loggers.getLogger(LOGGER))
    // Other instances can take the messages while this one's requests drain.
    shutdown.signal.addEventListener('abort', () => void listeners.stop())
    return listeners
  }

  @Bean(TestBroker, { name: 'vernal.messaging.testBroker' })
  @ConditionalOnProperty('vernal.messaging.test-broker', { havingValue: true })
  testBroker(listeners: MessageListeners, loggers: LoggerFactory): TestBroker {
    loggers
      .getLogger(LOGGER)
      .info('No broker is used and no message leaves this process, since vernal.messaging.test-broker is true.')
    return new RecordingBroker(listeners.all)
  }

  @Bean(MessageSenders, { name: 'vernal.messaging.senders' })
  senders(
    properties: MessagingProperties,
    application: Application,
    loggers: LoggerFactory,
    @Optional() testBroker?: TestBroker,
    @Optional() transaction?: CurrentTransaction,
    @Optional() outboxes?: OutboxFactory,
  ): MessageSenders {
    const standIn = testBroker instanceof RecordingBroker ? testBroker.transport : undefined
    return new MessageSenders(
      properties,
      { transaction, outboxes, namespace: application.name ?? 'application' },
      standIn,
      loggers.getLogger(LOGGER),
    )
  }
}
