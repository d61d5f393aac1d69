import type { AbsentOwner } from '../config/unknown-keys.js'

/** One of our own starters, as far as it can be known without being installed. */
export interface KnownStarter {
  /** The package is `@vernal/starter-<name>`. */
  readonly name: string
  readonly description: string
  readonly prefixes: readonly string[]
}

export const KNOWN_STARTERS: readonly KnownStarter[] = [
  {
    name: 'web',
    description: 'a Fastify server with controllers, static files, views and error pages',
    prefixes: ['server', 'vernal.mvc', 'vernal.web', 'vernal.json', 'vernal.servlet', 'vernal.messages'],
  },
  {
    name: 'thymeleaf',
    description: 'Thymeleaf templates, as they are written for Spring Boot',
    prefixes: ['vernal.thymeleaf'],
  },
  {
    name: 'views',
    description: 'Nunjucks, Handlebars or Eta templates, whichever you install',
    prefixes: ['vernal.nunjucks', 'vernal.handlebars', 'vernal.eta'],
  },
  {
    name: 'mobile',
    description: 'the device of a request, and views for phones and tablets',
    prefixes: ['vernal.mobile'],
  },
  {
    name: 'actuator',
    description: 'health checks, metrics, and endpoints that explain the application',
    prefixes: ['management', 'info'],
  },
  {
    name: 'sql',
    description: 'Kysely on PostgreSQL, MySQL or an embedded database, with migrations',
    prefixes: ['vernal.datasource', 'vernal.sql'],
  },
  {
    name: 'orm',
    description: 'entities, and repositories whose queries come from the names of their methods',
    prefixes: ['vernal.orm', 'vernal.data.web'],
  },
  {
    name: 'redis',
    description: 'a Redis client, and sessions that instances share',
    prefixes: ['vernal.data.redis', 'vernal.session'],
  },
  {
    name: 'security',
    description: 'login, access rules, CSRF tokens and JWT bearer tokens',
    prefixes: ['vernal.security'],
  },
  {
    name: 'openapi',
    description: 'an OpenAPI 3.1 description of the controllers, and a docs page',
    prefixes: ['vernal.openapi'],
  },
  {
    name: 'cache',
    description: 'methods whose results are kept, in memory or in Redis',
    prefixes: ['vernal.cache'],
  },
  {
    name: 'tasks',
    description: 'methods that run on a schedule, in the background, or again after a failure',
    prefixes: ['vernal.task'],
  },
  {
    name: 'jobs',
    description: 'durable background jobs, on Redis or PostgreSQL',
    prefixes: ['vernal.jobs'],
  },
  {
    name: 'batch',
    description: 'imports and other long runs in chunks, which resume where they stopped',
    prefixes: ['vernal.batch'],
  },
  {
    name: 'websocket',
    description: 'WebSocket controllers with typed messages, and broadcasts to topics',
    prefixes: ['vernal.websocket'],
  },
  {
    name: 'tracing',
    description: 'OpenTelemetry traces of requests, queries, jobs and fetch calls',
    prefixes: ['management.tracing', 'management.opentelemetry'],
  },
  {
    name: 'amqp',
    description: 'RabbitMQ queues and exchanges, with listeners and confirmed sends',
    prefixes: ['vernal.rabbitmq'],
  },
  {
    name: 'jms',
    description: 'ActiveMQ queues and topics, with listeners and confirmed sends',
    prefixes: ['vernal.activemq', 'vernal.jms'],
  },
  { name: 'messaging', description: 'what amqp and jms share; it comes with either', prefixes: ['vernal.messaging'] },
  { name: 'mail', description: 'mail over SMTP, with attachments and templates', prefixes: ['vernal.mail'] },
  { name: 'mongodb', description: 'the MongoDB client', prefixes: ['vernal.mongodb'] },
  { name: 'elasticsearch', description: 'the Elasticsearch client', prefixes: ['vernal.elasticsearch'] },
  { name: 'test', description: 'test applications, slices, and a runner for auto-configurations', prefixes: [] },
]

/** A line for each, as the command line lists them. */
export function describeStarters(): string {
  return KNOWN_STARTERS.map(({ name, description }) => `  ${name.padEnd(15)}${description}`).join('\n')
}

export function packageOf(starter: string): string {
  return `@vernal/starter-${starter}`
}

/** `vernal add` never asks a registry for our names, as `npm install` would. */
export function installAdvice(starter: string): string {
  return `Install ${packageOf(starter)}: npx vernal add ${starter}`
}

/** Our starters that an application does not have, as the would-be owners of their keys. */
export function absentStarters(installed: readonly { name: string }[]): AbsentOwner[] {
  return KNOWN_STARTERS.filter(({ name }) => !installed.some((each) => each.name === packageOf(name))).map(
    ({ name, prefixes }) => ({ prefixes, advice: installAdvice(name) }),
  )
}
