import { MessageSenders, MessagingAutoConfiguration, TestBroker } from '@vernal/starter-messaging'
import {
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
  LoggerFactory,
  Optional,
  RemoteServer,
  ResourceLoader,
  SslReader,
} from 'vernal'
import { JmsTemplate } from './api/jms-template.js'
import { StompClient } from './api/stomp-client.js'
import { ConfirmingTemplate, checkMessage } from './broker/confirming-template.js'
import { Consumers } from './broker/consumers.js'
import { transportOver } from './broker/publisher.js'
import { ACTIVEMQ, openWireRefusal } from './connection/activemq-server.js'
import { isOpenWireUrl } from './connection/broker-url.js'
import { ActiveMqProperties, JmsHealthProperties, JmsProperties } from './connection/jms-properties.js'
import { Receipts } from './connection/receipts.js'
import { JmsListeners } from './jms-listeners.js'

const LOGGER = 'vernal.activemq'

@Configuration()
@ConditionalOnMissingBean(TestBroker)
class ActiveMqConfiguration {
  @Bean(StompClient)
  @ConditionalOnMissingBean()
  async stompClient(
    properties: ActiveMqProperties,
    { clientId }: JmsProperties,
    resources: ResourceLoader,
    environment: Environment,
    loggers: LoggerFactory,
  ): Promise<StompClient> {
    if (isOpenWireUrl(properties.brokerUrl ?? ''))
      throw openWireRefusal(environment.origins(`${ACTIVEMQ.prefix}.broker-url`)[0]?.origin)
    const { ClientOpener } = await import('./connection/client-opener.js')
    const opener = new ClientOpener(properties, new SslReader(`${ACTIVEMQ.prefix}.ssl`, resources, environment))
    const server = new RemoteServer(ACTIVEMQ, opener.address, environment, loggers.getLogger(LOGGER))
    return server.connect(() => opener.open(clientId, server))
  }

  @Bean(Receipts, { name: 'vernal.activemq.receipts' })
  receipts(client: StompClient): Receipts {
    return new Receipts(client)
  }

  @Bean(Consumers, { name: 'vernal.activemq.consumers' })
  consumers(client: StompClient, receipts: Receipts, loggers: LoggerFactory): Consumers {
    return new Consumers(client, receipts, loggers.getLogger(LOGGER))
  }

  @Bean(HealthIndicator)
  @ConditionalOnEnabledHealthIndicator('jms')
  jmsHealthIndicator(receipts: Receipts): HealthIndicator {
    return healthIndicatorOf(() => receipts.ping().then(() => ({ provider: ACTIVEMQ.name })))
  }
}

@Configuration()
class JmsTemplateConfiguration {
  @Bean(JmsTemplate)
  @ConditionalOnMissingBean()
  async jmsTemplate(
    senders: MessageSenders,
    { pubSubDomain }: JmsProperties,
    @Optional() receipts?: Receipts,
  ): Promise<JmsTemplate> {
    const transport = receipts && transportOver(receipts)
    const sender = await senders.open({ name: ACTIVEMQ.name, transport, check: checkMessage })
    return new ConfirmingTemplate(sender, pubSubDomain)
  }
}

/** Connects to ActiveMQ, gives the application a `JmsTemplate`, and runs its listeners. */
@AutoConfiguration({ after: [MessagingAutoConfiguration] })
@EnableConfigurationProperties(ActiveMqProperties, JmsProperties, JmsHealthProperties)
@Import(ActiveMqConfiguration, JmsTemplateConfiguration, JmsListeners)
export class JmsAutoConfiguration {}
