import { type InterceptorRegistry, type ViewControllerRegistry, WebMvcConfigurer } from '@vernal/starter-web'
import { Configuration } from 'vernal'
import { AuditInterceptor } from './audit-interceptor.js'

@Configuration()
export class WebConfiguration extends WebMvcConfigurer {
  constructor(private readonly audit: AuditInterceptor) {
    super()
  }

  override addInterceptors(registry: InterceptorRegistry): void {
    registry.addInterceptor(this.audit).addPathPatterns('/employees/**')
  }

  /** The security starter answers the POSTs to both paths. */
  override addViewControllers(registry: ViewControllerRegistry): void {
    registry.addViewController('/sign-in').setViewName('sign-in')
    // The starter's own page for this is in English only, and the dashboard has the button too.
    registry.addRedirectViewController('/sign-out', '/')
  }
}
