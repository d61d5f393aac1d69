import { MessageSenders, MessagingAutoConfiguration, TestBroker } from '@vernal/starter-messaging'
import {
  Application,
  AutoConfiguration,
  Bean,
  ConditionalOnEnabledHealthIndicator,
  ConditionalOnMissingBean,
  Configuration,
  EnableConfigurationProperties,
  Environment,
  HealthIndicator,
  healthIndicatorOf,
  Import,
  InjectAll,
  LoggerFactory,
  Optional,
  RemoteServer,
  ResourceLoader,
  SslReader,
} from 'vernal'
import { Binding, Exchange, Queue } from './api/declarations.js'
import { RabbitConnection } from './api/rabbit-connection.js'
import { RabbitTemplate } from './api/rabbit-template.js'
import { ConfirmingTemplate, checkMessage } from './broker/confirming-template.js'
import { Consumers } from './broker/consumers.js'
import { DeadLetters } from './broker/dead-letters.js'
import { Publisher } from './broker/publisher.js'
import { Declarer, Topology } from './broker/topology.js'
import { Channels } from './connection/channels.js'
import { RabbitHealthProperties, RabbitProperties } from './connection/rabbit-properties.js'
import { RABBITMQ } from './connection/rabbit-server.js'
import { RabbitListeners } from './rabbit-listeners.js'

const LOGGER = 'vernal.rabbitmq'

@Configuration()
@ConditionalOnMissingBean(TestBroker)
class RabbitBrokerConfiguration {
  @Bean(RabbitConnection)
  @ConditionalOnMissingBean()
  async rabbitConnection(
    properties: RabbitProperties,
    application: Application,
    resources: ResourceLoader,
    environment: Environment,
    loggers: LoggerFactory,
  ): Promise<RabbitConnection> {
    const { ConnectionOpener } = await import('./connection/connection-opener.js')
    const opener = new ConnectionOpener(properties, new SslReader(`${RABBITMQ.prefix}.ssl`, resources, environment))
    const server = new RemoteServer(RABBITMQ, opener.address, environment, loggers.getLogger(LOGGER))
    return server.connect(() => opener.open(application.name ?? 'application', server))
  }

  @Bean(Channels, { name: 'vernal.rabbitmq.channels' })
  channels(connection: RabbitConnection, loggers: LoggerFactory): Channels {
    return new Channels(connection, loggers.getLogger(LOGGER))
  }

  @Bean(Topology, { name: 'vernal.rabbitmq.topology' })
  topology(
    @InjectAll(Queue) queues: Queue[],
    @InjectAll(Exchange) exchanges: Exchange[],
    @InjectAll(Binding) bindings: Binding[],
  ): Topology {
    return new Topology(queues, exchanges, bindings)
  }

  @Bean(Declarer, { name: 'vernal.rabbitmq.declarer' })
  async declarer(
    topology: Topology,
    channels: Channels,
    { dynamic }: RabbitProperties,
    loggers: LoggerFactory,
  ): Promise<Declarer> {
    const declarer = new Declarer(dynamic ? topology.steps : [], channels, loggers.getLogger(LOGGER))
    await declarer.declare()
    return declarer
  }

  @Bean(Publisher, { name: 'vernal.rabbitmq.publisher' })
  publisher(channels: Channels, declarer: Declarer): Publisher {
    return new Publisher(channels, declarer)
  }

  @Bean(Consumers, { name: 'vernal.rabbitmq.consumers' })
  consumers(channels: Channels, declarer: Declarer, publisher: Publisher, topology: Topology): Consumers {
    return new Consumers(channels, declarer, new DeadLetters(publisher, channels, topology))
  }

  @Bean(HealthIndicator)
  @ConditionalOnEnabledHealthIndicator('rabbit')
  rabbitHealthIndicator(channels: Channels): HealthIndicator {
    return healthIndicatorOf(async () => {
      channels.requireUnblocked()
      return channels.use(async ({ connection }) => ({ version: connection.serverProperties.version }))
    })
  }
}

@Configuration()
class RabbitTemplateConfiguration {
  @Bean(RabbitTemplate)
  @ConditionalOnMissingBean()
  async rabbitTemplate(
    senders: MessageSenders,
    { template }: RabbitProperties,
    @Optional() publisher?: Publisher,
  ): Promise<RabbitTemplate> {
    const sender = await senders.open({ name: RABBITMQ.name, transport: publisher?.transport, check: checkMessage })
    return new ConfirmingTemplate(sender, template.mandatory)
  }
}

/** Connects to RabbitMQ, declares the application's queues, gives it a `RabbitTemplate`, and runs its listeners. */
@AutoConfiguration({ after: [MessagingAutoConfiguration] })
@EnableConfigurationProperties(RabbitProperties, RabbitHealthProperties)
@Import(RabbitBrokerConfiguration, RabbitTemplateConfiguration, RabbitListeners)
export class RabbitAutoConfiguration {}
