import { type Health, HealthIndicator } from '@vernal/starter-actuator'
import { type InterceptorRegistry, WebMvcConfigurer } from '@vernal/starter-web'
import {
  AutoConfiguration,
  Bean,
  BeanPostProcessor,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  ConditionalOnWebApplication,
  ConfigurationProperties,
  Duration,
  EnableConfigurationProperties,
  Property,
} from 'vernal'

@ConfigurationProperties('acme.stamp')
export class StampProperties {
  enabled: boolean = true
  @Property({ minLength: 1, doc: 'What every response is stamped with.' }) text: string = 'acme'
  validity: Duration = Duration.ofMinutes(1)
}

export class Stamper {
  constructor(readonly stamp: string) {}
}

export class BeanCounter extends BeanPostProcessor {
  readonly names: string[] = []

  override postProcessAfterInitialization(bean: unknown, name: string): unknown {
    this.names.push(name)
    return bean
  }
}

class Stamping extends WebMvcConfigurer {
  constructor(private readonly stamper: Stamper) {
    super()
  }

  override addInterceptors(registry: InterceptorRegistry): void {
    registry.addInterceptor({ preHandle: (_request, reply) => void reply.header('x-stamp', this.stamper.stamp) })
  }
}

class StampHealth extends HealthIndicator {
  constructor(private readonly counter: BeanCounter) {
    super()
  }

  health(): Health {
    return { status: this.counter.names.includes('stamper') ? 'UP' : 'DOWN' }
  }
}

@AutoConfiguration({ before: ['WebMvcAutoConfiguration'] })
@ConditionalOnWebApplication()
@ConditionalOnProperty('acme.stamp.enabled', { matchIfMissing: true })
@EnableConfigurationProperties(StampProperties)
export class StampAutoConfiguration {
  @Bean()
  beanCounter(): BeanCounter {
    return new BeanCounter()
  }

  @Bean()
  @ConditionalOnMissingBean()
  stamper({ text, validity }: StampProperties): Stamper {
    return new Stamper(`${text} for ${validity.seconds}s`)
  }

  @Bean()
  stamping(stamper: Stamper): WebMvcConfigurer {
    return new Stamping(stamper)
  }

  @Bean()
  stampHealthIndicator(counter: BeanCounter): HealthIndicator {
    return new StampHealth(counter)
  }
}
