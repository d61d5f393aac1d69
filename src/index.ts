// Decorator metadata is recorded only if this is loaded before the first decorated class.
import './diagnostics/reflection.js'

export { Around, type AroundOptions, Aspect, OnDecorated } from './aspects/aspect-decorators.js'
export { CurrentTransaction, type TransactionIdentity } from './aspects/current-transaction.js'
export type { BeanMethod, MethodCall } from './aspects/method-call.js'
export {
  type HasOptions,
  type MethodDecoratorOptions,
  type MethodMark,
  methodDecorator,
  type OwnDecorator,
} from './aspects/method-decorator.js'
export {
  type Outbox,
  type OutboxDestination,
  OutboxFactory,
  type OutboxMessage,
  type OutboxOptions,
  type OutboxOutcome,
} from './aspects/outbox.js'
export { Application } from './bootstrap/application.js'
export { AutoConfiguration, type AutoConfigurationOptions } from './bootstrap/auto-configuration.js'
export { BeanExplainer } from './bootstrap/bean-explainer.js'
export { FailureAnalyzer } from './bootstrap/failure-report.js'
export { GracefulShutdown } from './bootstrap/graceful-shutdown.js'
export type { KeyExplanation } from './bootstrap/key-report.js'
export {
  ApplicationReadyEvent,
  ApplicationRunner,
  ApplicationStartedEvent,
  CommandLineRunner,
  ContextClosedEvent,
  Lifecycle,
  OneOffRunner,
} from './bootstrap/lifecycle.js'
export type { RunOptions } from './bootstrap/options.js'
export type { BeanReplacement, NamedReplacement, Overrides } from './bootstrap/overrides.js'
export { createApplication, run } from './bootstrap/run.js'
export type { SettingsReport } from './bootstrap/settings-report.js'
export {
  type BeanSearch,
  ConditionalOnBean,
  ConditionalOnMissingBean,
  ConditionalOnSingleCandidate,
} from './conditions/bean-conditions.js'
export { allOf, anyOf, Conditional, noneOf } from './conditions/composite-conditions.js'
export type { Condition, ConditionContext, ConditionOutcome } from './conditions/condition.js'
export {
  ConditionalOnClass,
  ConditionalOnMissingClass,
  ConditionalOnNotWebApplication,
  ConditionalOnResource,
  ConditionalOnWebApplication,
} from './conditions/presence-conditions.js'
export type { ConditionEntry, ConditionReport } from './conditions/report.js'
export { ConditionalOnProperty, type OnPropertyOptions, Profile } from './conditions/setting-conditions.js'
export { DataSize } from './config/binding/data-size.js'
export {
  type Class,
  ConfigurationProperties,
  Property,
  type PropertyOptions,
  type PropertyType,
} from './config/binding/decorators.js'
export type { BoundProperties } from './config/binding/describe-bound.js'
export { Duration } from './config/binding/duration.js'
export { enumMembers, readBoolean, readIsoDate } from './config/binding/plain-values.js'
export { Environment, type PropertyOrigin } from './config/environment.js'
export type { PropertySource } from './config/property-sources.js'
export { ApplicationArguments } from './config/sources/command-line.js'
export { readProperties } from './config/sources/config-files.js'
export { ClientSslSettings } from './connections/client-ssl-settings.js'
export {
  ConditionalOnEnabledHealthIndicator,
  type Health,
  HealthIndicator,
  healthIndicatorOf,
} from './connections/health-indicator.js'
export { RemoteServer, type ServerKind, type ServerRefusal } from './connections/remote-server.js'
export { type PemOptions, SslReader } from './connections/ssl-reader.js'
export {
  Bean,
  type BeanOptions,
  Component,
  type ComponentOptions,
  Configuration,
  EnableConfigurationProperties,
  EventListener,
  Import,
  Lazy,
  Order,
  PostConstruct,
  PreDestroy,
  Primary,
  Qualifier,
  Repository,
  Scope,
  Service,
} from './container/bean-decorators.js'
export { type BeanType, type Token, token } from './container/bean-type.js'
export {
  ApplicationEventPublisher,
  BeanPostProcessor,
  CustomScope,
  ObjectProvider,
  PriorityBeanPostProcessor,
  type ScopedInstance,
} from './container/contracts.js'
export type { BeanInfo } from './container/definition.js'
export { ExtensionPoint } from './container/extension-point.js'
export { Inject, InjectAll, InjectProvider, Optional, Value } from './container/injection-decorators.js'
export { placeOfDecorated } from './diagnostics/source-place.js'
export { type Failure, StartupError } from './diagnostics/startup-error.js'
export { didYouMean, refuseUnknownOptions } from './diagnostics/wording.js'
export { LogContributor } from './logging/log-contributor.js'
export { type LoggerLevel, type LogLevel, LogLevels } from './logging/log-levels.js'
export { Logger, LoggerFactory } from './logging/logger.js'
export { ResourceLoader } from './resources/resource-loader.js'
export { type Check, checksOf } from './types/checks.js'
export { describeAbstractMethods, describeClass, describeField, describeMethod } from './types/describe.js'
export type { Integer, Limits, MemberDescription, MethodDescription, TypeDescription } from './types/description.js'
