import { existsSync } from 'node:fs'
import {
  ConversionService,
  MessageSource,
  MessageSourceAutoConfiguration,
  ViewLocation,
  WebMvcAutoConfiguration,
} from '@vernal/starter-web'
import {
  Application,
  AutoConfiguration,
  Bean,
  ConditionalOnClass,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  ConditionalOnWebApplication,
  Configuration,
  EnableConfigurationProperties,
  Import,
  LoggerFactory,
  Optional,
  ResourceLoader,
} from 'vernal'
import { TemplateEngine } from '../engine/template-engine.js'
import { textOf } from '../values/values.js'
import { ThymeleafSources } from '../view/template-sources.js'
import { ThymeleafViewResolver } from '../view/thymeleaf-view-resolver.js'
import { Visitors } from '../view/visitors.js'
import { beanOf } from './template-beans.js'
import { ThymeleafProperties } from './thymeleaf-properties.js'

@Configuration()
@ConditionalOnClass('@vernal/starter-security')
@Import(async () => (await import('./secured-visitors.js')).SecuredVisitors)
class SecurityDialectConfiguration {}

/** Sets up a `TemplateEngine`, which can also render mail, and resolves view names with it. */
@AutoConfiguration({ after: [WebMvcAutoConfiguration, MessageSourceAutoConfiguration, 'SecurityAutoConfiguration'] })
@Import(SecurityDialectConfiguration)
@EnableConfigurationProperties(ThymeleafProperties)
export class ThymeleafAutoConfiguration {
  @Bean()
  @ConditionalOnMissingBean()
  templateEngine(
    properties: ThymeleafProperties,
    resources: ResourceLoader,
    loggers: LoggerFactory,
    @Optional() messages?: MessageSource,
    @Optional() application?: Application,
  ): TemplateEngine {
    const { prefix, suffix, mode, cache, encoding, checkTemplateLocation } = properties
    const location = new ViewLocation(resources, prefix, suffix)
    if (checkTemplateLocation && !location.folders.some((folder) => existsSync(folder))) {
      loggers
        .getLogger('vernal.thymeleaf')
        .warn(
          `There is no template folder at ${prefix}. Create it, or set vernal.thymeleaf.check-template-location=false.`,
        )
    }
    function load(name: string): string | undefined {
      const path = location.find(name) ?? location.findExactly(name)
      return path && resources.readText(path, encoding)
    }
    return new TemplateEngine({
      load,
      bean: (name) => application && beanOf(application, name),
      mode,
      cache,
      strictPathVariables: properties.strictPathVariables,
      escapeSandboxedSrcdoc: properties.escapeSandboxedSrcdoc,
      message: (code, args, locale) => messages?.getMessage(code, args, locale),
    })
  }

  @Bean()
  @ConditionalOnWebApplication()
  thymeleafSources({ prefix, suffix }: ThymeleafProperties, resources: ResourceLoader): ThymeleafSources {
    return new ThymeleafSources(new ViewLocation(resources, prefix, suffix))
  }

  @Bean()
  @ConditionalOnProperty('vernal.thymeleaf.enabled', { matchIfMissing: true })
  @ConditionalOnMissingBean()
  thymeleafViewResolver(
    engine: TemplateEngine,
    properties: ThymeleafProperties,
    resources: ResourceLoader,
    @Optional() conversion?: ConversionService,
    @Optional() visitors?: Visitors,
  ): ThymeleafViewResolver {
    const location = new ViewLocation(resources, properties.prefix, properties.suffix)
    return new ThymeleafViewResolver(
      engine,
      location,
      properties,
      (value, locale) => conversion?.print(value, locale) ?? textOf(value),
      visitors,
    )
  }
}
