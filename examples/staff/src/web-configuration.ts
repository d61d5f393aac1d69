import { type InterceptorRegistry, WebMvcConfigurer } from '@vernal/starter-web'
import { Configuration } from 'vernal'
import { SignInInterceptor } from './sign-in/sign-in-interceptor.js'

@Configuration()
export class WebConfiguration extends WebMvcConfigurer {
  override addInterceptors(registry: InterceptorRegistry): void {
    // Only the exceptions are listed, so a new page is guarded from the start.
    registry.addInterceptor(new SignInInterceptor()).excludePathPatterns('/sign-in').excludeStaticResources()
  }
}
