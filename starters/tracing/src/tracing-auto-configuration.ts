import {
  Application,
  AutoConfiguration,
  Bean,
  Conditional,
  ConditionalOnClass,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  ConditionalOnWebApplication,
  type ConditionContext,
  type ConditionOutcome,
  Configuration,
  EnableConfigurationProperties,
  Import,
  LoggerFactory,
  Optional,
  ResourceLoader,
} from 'vernal'
import { Sampler } from './api/sampler.js'
import { SpanExporter } from './api/span-exporter.js'
import { Tracer } from './api/tracer.js'
import { MethodSpans } from './instruments/method-spans.js'
import { SilentTracer } from './sdk/silent-tracer.js'
import { OpenTelemetryProperties, TracingProperties } from './tracing-properties.js'

const ENDPOINT = 'management.opentelemetry.tracing.export.otlp.endpoint'

function onEndpoint({ environment }: ConditionContext): ConditionOutcome {
  const match = Boolean(environment.get(ENDPOINT)?.trim())
  return { match, reason: `${ENDPOINT} is ${match ? 'set' : 'not set'}` }
}

@Configuration('vernal.tracing.webSwitch')
@ConditionalOnClass('@vernal/starter-web')
@ConditionalOnWebApplication()
@Import(async () => (await import('./instruments/request-spans.js')).RequestSpans)
class WebSwitch {}

@Configuration('vernal.tracing.sqlSwitch')
@ConditionalOnClass('@vernal/starter-sql')
@Import(async () => (await import('./instruments/query-spans.js')).QuerySpans)
class SqlSwitch {}

@Configuration('vernal.tracing.jobsSwitch')
@ConditionalOnClass('@vernal/starter-jobs')
@Import(async () => (await import('./instruments/job-spans.js')).JobSpans)
class JobsSwitch {}

@Configuration('vernal.tracing.tasksSwitch')
@ConditionalOnClass('@vernal/starter-tasks')
@Import(async () => (await import('./instruments/scheduled-spans.js')).ScheduledSpans)
class TasksSwitch {}

@Configuration('vernal.tracing.sdk')
@ConditionalOnMissingBean(Tracer)
class SdkConfiguration {
  @Bean(SpanExporter, 'vernal.tracing.otlpExporter')
  @Conditional(onEndpoint)
  @ConditionalOnProperty('management.tracing.export.otlp.enabled', { matchIfMissing: true })
  @ConditionalOnMissingBean()
  async otlpExporter({ tracing }: OpenTelemetryProperties): Promise<SpanExporter> {
    const { endpoint = '', headers, compression, timeout } = tracing.export.otlp
    const { OtlpExporter } = await import('./export/otlp-exporter.js')
    return new OtlpExporter({ endpoint, headers, compression, timeoutMillis: timeout.millis })
  }

  @Bean(Tracer, 'vernal.tracing.tracer')
  async tracer(
    properties: TracingProperties,
    { resourceAttributes, tracing }: OpenTelemetryProperties,
    { name, environment }: Application,
    { root }: ResourceLoader,
    loggers: LoggerFactory,
    @Optional() exporter?: SpanExporter,
    @Optional() sampler?: Sampler,
  ): Promise<Tracer> {
    const [{ SdkTracer }, { ExportQueue }] = await Promise.all([
      import('./sdk/sdk-tracer.js'),
      import('./export/export-queue.js'),
    ])
    const logger = loggers.getLogger('vernal.tracing')
    const { maxQueueSize, maxBatchSize, scheduleDelay, timeout } = tracing.export
    const limits = { maxQueueSize, maxBatchSize, delayMillis: scheduleDelay.millis, timeoutMillis: timeout.millis }
    const mask = (text: string): string => environment.maskSecrets(text)
    return new SdkTracer({
      resource: { 'service.name': name ?? 'unknown_service', ...resourceAttributes },
      sampler: sampler ?? properties.sampling.probability,
      processor: exporter && properties.export.enabled ? new ExportQueue(exporter, limits, mask, logger) : undefined,
      root,
      logger,
    })
  }
}

@Configuration('vernal.tracing.switch')
@ConditionalOnProperty('management.tracing.enabled', { matchIfMissing: true })
@Import(SdkConfiguration, WebSwitch, SqlSwitch, JobsSwitch, TasksSwitch)
@Import(
  async () => (await import('./instruments/log-ids.js')).LogIds,
  async () => (await import('./instruments/fetch-spans.js')).FetchSpans,
)
class TracingSwitch {}

/** Gives the application a `Tracer`, and spans for its requests, queries, jobs, scheduled runs and `fetch` calls. */
@AutoConfiguration()
@EnableConfigurationProperties(TracingProperties, OpenTelemetryProperties)
@Import(TracingSwitch, MethodSpans)
export class TracingAutoConfiguration {
  @Bean(Tracer, 'vernal.tracing.silentTracer')
  @ConditionalOnMissingBean()
  silentTracer(): Tracer {
    return new SilentTracer()
  }
}
