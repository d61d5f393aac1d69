import { resolve } from 'node:path'
import { createTransport, type SMTPTransportOptions } from 'nodemailer'
import Mail from 'nodemailer/lib/mailer'
import {
  AutoConfiguration,
  anyOf,
  Bean,
  Conditional,
  ConditionalOnBean,
  ConditionalOnClass,
  ConditionalOnEnabledHealthIndicator,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  ConditionalOnWebApplication,
  type ConditionContext,
  type ConditionOutcome,
  Configuration,
  EnableConfigurationProperties,
  Environment,
  HealthIndicator,
  Import,
  LoggerFactory,
  Optional,
  RemoteServer,
  ResourceLoader,
} from 'vernal'
import { MailHealthProperties, MailProperties, PREFIX } from './mail-properties.js'
import { MailPages } from './mailbox/mail-pages.js'
import { Mailbox } from './mailbox/mailbox.js'
import { MailboxTransport } from './mailbox/mailbox-transport.js'
import { readSender } from './message/addresses.js'
import { MailSender } from './message/mail-sender.js'
import { MailTemplates } from './message/mail-templates.js'
import { ClientMailSender } from './smtp/client-mail-sender.js'
import { readJavaMailSettings } from './smtp/javamail-settings.js'
import { MailHealthIndicator } from './smtp/mail-health-indicator.js'
import { smtpOptions } from './smtp/smtp-options.js'
import { smtpServer } from './smtp/smtp-server.js'

/** Set by the test starter. */
const KEEP_IN_TESTS = 'vernal.test.keep-mail'

function keepsMail({ environment }: ConditionContext): ConditionOutcome {
  const isInTest = environment.get(KEEP_IN_TESTS, Boolean)
  const isEnabled = environment.get(`${PREFIX}.mailbox.enabled`, Boolean) ?? isInTest ?? false
  if (environment.get(`${PREFIX}.host`)) return { match: false, reason: `${PREFIX}.host is set` }
  return { match: isEnabled, reason: `${PREFIX}.host is not set, and the mailbox is ${isEnabled ? 'on' : 'off'}` }
}

/** Names the client's server in reports, also if the client is the application's own. */
function serverOf(
  client: Mail,
  properties: MailProperties,
  environment: Environment,
  loggers: LoggerFactory,
): RemoteServer {
  const { host, port } = client.options as SMTPTransportOptions
  const address = host
    ? [host.includes(':') ? `[${host}]` : host, port].filter(Boolean).join(':')
    : client.transporter.name
  const kind = { ...smtpServer(properties), ...(!host && { name: 'Mail' }) }
  return new RemoteServer(kind, address, environment, loggers.getLogger(PREFIX))
}

@Configuration('vernal.mail.actuatorSwitch')
@ConditionalOnClass('@vernal/starter-actuator')
@ConditionalOnWebApplication()
@Import(async () => (await import('./mailbox/mail-endpoint.js')).MailEndpoint)
class MailActuatorSwitch {}

@Configuration('vernal.mail.templateSwitch')
@ConditionalOnClass('@vernal/starter-web')
@Import(async () => (await import('./view-mail-templates.js')).ViewMailTemplates)
class MailTemplateSwitch {}

@Configuration('vernal.mail.mailboxConfiguration')
@Conditional(keepsMail)
@ConditionalOnMissingBean(Mail)
@Import(MailActuatorSwitch)
class MailboxConfiguration {
  @Bean(Mailbox, { name: 'vernal.mail.mailbox' })
  mailbox(properties: MailProperties): Mailbox {
    return new Mailbox(properties.mailbox.capacity)
  }

  @Bean(Mail, { name: 'vernal.mail.mailboxClient' })
  client(mailbox: Mailbox, properties: MailProperties, resources: ResourceLoader, loggers: LoggerFactory): Mail {
    const { folder, capacity } = properties.mailbox
    const pages = folder ? new MailPages(resolve(resources.root, folder), capacity) : undefined
    const logger = loggers.getLogger(PREFIX)
    logger.info('Mail is kept and not sent, since %s.host is not set', PREFIX)
    return new Mail(new MailboxTransport(mailbox, pages, logger), { disableFileAccess: true, disableUrlAccess: true })
  }
}

/** Sets up nodemailer's client from `vernal.mail.*`, and a `MailSender` on it, unless the application has its own. */
@AutoConfiguration()
@EnableConfigurationProperties(MailProperties, MailHealthProperties)
@Import(MailboxConfiguration, MailTemplateSwitch)
export class MailAutoConfiguration {
  @Bean(Mail, { name: 'vernal.mail.client', destroyMethod: 'close' })
  @ConditionalOnMissingBean()
  @anyOf(
    ConditionalOnProperty(`${PREFIX}.host`),
    ConditionalOnMissingBean({ type: MailSender, ignored: [ClientMailSender] }),
  )
  async client(
    properties: MailProperties,
    resources: ResourceLoader,
    environment: Environment,
    loggers: LoggerFactory,
  ): Promise<Mail> {
    const client = createTransport(smtpOptions(properties, resources, environment))
    if (properties.testConnection)
      await serverOf(client, properties, environment, loggers).connect(() => client.verify())
    return client
  }

  @Bean(ClientMailSender, { name: 'vernal.mail.sender' })
  @ConditionalOnMissingBean(MailSender)
  mailSender(
    client: Mail,
    properties: MailProperties,
    environment: Environment,
    loggers: LoggerFactory,
    @Optional() templates?: MailTemplates,
  ): MailSender {
    const senders = {
      from: readSender(properties.from ?? ''),
      bounceAddress: readJavaMailSettings(properties, environment).from,
    }
    return new ClientMailSender(client, serverOf(client, properties, environment, loggers), senders, templates)
  }

  @Bean(HealthIndicator)
  @ConditionalOnBean(Mail)
  @ConditionalOnEnabledHealthIndicator('mail')
  mailHealthIndicator(
    client: Mail,
    properties: MailProperties,
    environment: Environment,
    loggers: LoggerFactory,
  ): HealthIndicator {
    return new MailHealthIndicator(client, serverOf(client, properties, environment, loggers))
  }
}
