import { WebMvcAutoConfiguration } from '@vernal/starter-web'
import {
  AutoConfiguration,
  Bean,
  ConditionalOnClass,
  ConditionalOnMissingBean,
  ConditionalOnMissingClass,
  ConditionalOnProperty,
  ConditionalOnWebApplication,
  Configuration,
  EnableConfigurationProperties,
  Import,
  LoggerFactory,
  ResourceLoader,
} from 'vernal'
import { EtaProperties, HandlebarsProperties, NunjucksProperties } from './template-properties.js'
import { TemplateSources } from './template-sources.js'
import { EtaViewResolver, HandlebarsViewResolver, NunjucksViewResolver } from './template-view-resolver.js'

@Configuration()
@ConditionalOnClass('nunjucks')
@ConditionalOnProperty('vernal.nunjucks.enabled', { matchIfMissing: true })
@EnableConfigurationProperties(NunjucksProperties)
class NunjucksConfiguration {
  @Bean(NunjucksViewResolver)
  @ConditionalOnMissingBean()
  async nunjucksViewResolver(properties: NunjucksProperties, resources: ResourceLoader): Promise<NunjucksViewResolver> {
    return new NunjucksViewResolver(properties, resources, (await import('./nunjucks-engine.js')).createNunjucks)
  }
}

@Configuration()
@ConditionalOnClass('handlebars')
@ConditionalOnProperty('vernal.handlebars.enabled', { matchIfMissing: true })
@EnableConfigurationProperties(HandlebarsProperties)
class HandlebarsConfiguration {
  @Bean(HandlebarsViewResolver)
  @ConditionalOnMissingBean()
  async handlebarsViewResolver(
    properties: HandlebarsProperties,
    resources: ResourceLoader,
  ): Promise<HandlebarsViewResolver> {
    return new HandlebarsViewResolver(properties, resources, (await import('./handlebars-engine.js')).createHandlebars)
  }
}

@Configuration()
@ConditionalOnClass('eta')
@ConditionalOnProperty('vernal.eta.enabled', { matchIfMissing: true })
@EnableConfigurationProperties(EtaProperties)
class EtaConfiguration {
  @Bean(EtaViewResolver)
  @ConditionalOnMissingBean()
  async etaViewResolver(properties: EtaProperties, resources: ResourceLoader): Promise<EtaViewResolver> {
    return new EtaViewResolver(properties, resources, (await import('./eta-engine.js')).createEta)
  }
}

@Configuration()
@ConditionalOnWebApplication()
@ConditionalOnMissingClass('nunjucks', 'handlebars', 'eta')
class NoEngineWarning {
  constructor(loggers: LoggerFactory) {
    loggers
      .getLogger('vernal.views')
      .warn('No template engine is installed. Run npm install nunjucks, handlebars or eta.')
  }
}

/** Switches on each template engine that is installed, also without a web server, where it can render mail. */
@AutoConfiguration({ after: [WebMvcAutoConfiguration] })
@Import(NunjucksConfiguration, HandlebarsConfiguration, EtaConfiguration, NoEngineWarning, TemplateSources)
export class ViewsAutoConfiguration {}
