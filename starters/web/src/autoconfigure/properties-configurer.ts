import type { ConversionService } from '../conversion/conversion-service.js'
import type { InterceptorRegistry } from '../interceptors/interceptor-registry.js'
import { LocaleChangeInterceptor } from '../interceptors/locale-change-interceptor.js'
import type { ContentNegotiationConfigurer } from '../messages/content-negotiation.js'
import type { ApiVersionConfigurer } from '../routing/api-version-configurer.js'
import { type AsyncSupportConfigurer, WebMvcConfigurer } from './configurer.js'
import type { WebMvcProperties } from './properties/mvc-properties.js'
import type { WebProperties } from './properties/web-properties.js'

/** Applies the settings, before the application's own configurers have their turn. */
export class PropertiesConfigurer extends WebMvcConfigurer {
  readonly #mvc: WebMvcProperties
  readonly #web: WebProperties

  constructor(mvc: WebMvcProperties, web: WebProperties) {
    super()
    this.#mvc = mvc
    this.#web = web
  }

  override configureContentNegotiation(configurer: ContentNegotiationConfigurer): void {
    const { favorParameter, parameterName, mediaTypes } = this.#mvc.contentnegotiation
    configurer.favorParameter(favorParameter).parameterName(parameterName)
    for (const [extension, type] of Object.entries(mediaTypes)) configurer.mediaType(extension, type)
  }

  override configureApiVersioning(configurer: ApiVersionConfigurer): void {
    const { use, required, default: fallback, supported, detectSupported } = this.#mvc.apiversion
    if (use.header) configurer.useRequestHeader(use.header)
    if (use.queryParameter) configurer.useQueryParam(use.queryParameter)
    if (use.pathSegment !== undefined) configurer.usePathSegment(use.pathSegment)
    for (const [type, name] of Object.entries(use.mediaTypeParameter)) configurer.useMediaTypeParameter(type, name)
    if (required !== undefined) configurer.setVersionRequired(required)
    if (fallback) configurer.setDefaultVersion(fallback)
    configurer.addSupportedVersions(...supported).detectSupportedVersions(detectSupported)
  }

  override configureAsyncSupport(configurer: AsyncSupportConfigurer): void {
    if (this.#mvc.async.requestTimeout) configurer.setDefaultTimeout(this.#mvc.async.requestTimeout)
  }

  override addFormatters(registry: ConversionService): void {
    registry.setDatePatterns(this.#mvc.format)
  }

  override addInterceptors(registry: InterceptorRegistry): void {
    const parameter = this.#web.localeChangeParameter
    if (parameter)
      registry
        .addInterceptor(new LocaleChangeInterceptor(parameter))
        .excludeStaticResources()
        .order(Number.MIN_SAFE_INTEGER)
  }
}
