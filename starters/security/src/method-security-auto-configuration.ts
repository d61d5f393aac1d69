import { CurrentRequest } from '@vernal/starter-web'
import { Application, AutoConfiguration, Bean, Import, Lazy } from 'vernal'
import { CurrentUser } from './access/current-user.js'
import { MethodSecurityAspect } from './access/method-security-aspect.js'

/** Guards the methods of beans that have `@RolesAllowed` or `@PreAuthorize`, with or without a web server. */
@AutoConfiguration()
@Import(MethodSecurityAspect)
export class MethodSecurityAutoConfiguration {
  /** It does not inject `CurrentRequest`, which would have every application's requests tracked. */
  @Bean('vernal.security.currentUser')
  @Lazy()
  currentUser(application: Application): CurrentUser {
    return new CurrentUser(application.getAll(CurrentRequest)[0])
  }
}
