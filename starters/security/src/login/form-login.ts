import { PathMatcher, type RequestContext, type RouteCatalog } from '@vernal/starter-web'
import type { SecurityProperties } from '../security-properties.js'
import type { AuthenticationManager } from '../users/authentication-manager.js'
import { sendLoginPage, sendLogoutPage } from './pages.js'
import { signIn } from './stored-login.js'

const SAVED_ADDRESS = 'vernal.security.saved-address'
const MAX_SAVED_LENGTH = 2048

/** Signing in and out with a form, and the way back to the page that was asked for. */
export class FormLogin {
  readonly #properties: SecurityProperties
  readonly #passwords: AuthenticationManager
  readonly #catalog: RouteCatalog
  readonly #loginPath: string
  readonly #login: PathMatcher
  readonly #logout: PathMatcher
  #ownPages: ReadonlySet<string> | undefined

  constructor(properties: SecurityProperties, passwords: AuthenticationManager, catalog: RouteCatalog) {
    this.#properties = properties
    this.#passwords = passwords
    this.#catalog = catalog
    this.#loginPath = properties.formLogin.loginPage || '/login'
    this.#login = new PathMatcher(this.#loginPath)
    this.#logout = new PathMatcher(properties.logout.url)
  }

  /** Whether a request for a route with this pattern can be for its paths. */
  mayConcern(pattern: string): boolean {
    return this.#login.settles(pattern) !== false || this.#logout.settles(pattern) !== false
  }

  /** Whether a request is one for signing in or out, which no rule may keep anyone from. */
  owns(context: RequestContext): boolean {
    const { method } = context.request
    if (method === 'POST') return this.#login.matches(context) || this.#logout.matches(context)
    return (method === 'GET' || method === 'HEAD') && this.#login.matches(context)
  }

  /** Whether a stranger signs out, as from a second tab. That changes nothing, so it needs no token. */
  isIdleLogout(context: RequestContext): boolean {
    return !context.principal && context.request.method === 'POST' && this.#logout.matches(context)
  }

  /** Whether it has answered the request, which has passed the rules and the CSRF check. */
  async answer(context: RequestContext): Promise<boolean> {
    const { formLogin, logout } = this.#properties
    const { method } = context.request
    const isLogin = this.#login.matches(context)
    if (!isLogin && !this.#logout.matches(context)) return false
    if (method === 'POST' && isLogin) await this.#signIn(context)
    else if (method === 'POST') {
      if (context.principal) (await context.getSession()).invalidate()
      redirect(context, logout.successUrl || `${this.#loginPath}?logout`)
    } else if (method !== 'GET' && method !== 'HEAD') return false
    else if (isLogin && !formLogin.loginPage && !this.#isMapped(this.#loginPath))
      sendLoginPage(context, context.url(this.#loginPath))
    else if (!isLogin && !this.#isMapped(logout.url)) sendLogoutPage(context, context.url(logout.url))
    else return false
    return true
  }

  /** The handlers that are mapped to a POST which this answers first. */
  hiddenHandlers(): string[] {
    const paths = [this.#loginPath, this.#properties.logout.url]
    return this.#catalog.routes
      .filter(({ pattern, methods }) => paths.includes(pattern) && methods.join() === 'POST')
      .map(({ handler }) => handler.description)
  }

  /** `address` is where to lead the user afterwards. */
  async ask(context: RequestContext, address: string): Promise<void> {
    if (context.request.method === 'GET' && address.length <= MAX_SAVED_LENGTH)
      (await context.getSession()).set(SAVED_ADDRESS, address)
    redirect(context, this.#loginPath)
  }

  async #signIn(context: RequestContext): Promise<void> {
    const [username = '', password = ''] = [
      await context.getParameter('username'),
      await context.getParameter('password'),
    ]
    const user = await this.#passwords.authenticate(username, password, context)
    if (!user) return redirect(context, `${this.#loginPath}?error`)
    const session = await context.getSession()
    const saved = session.get<string>(SAVED_ADDRESS)
    session.delete(SAVED_ADDRESS)
    await signIn(context, user)
    if (saved) context.reply.redirect(saved)
    else redirect(context, this.#properties.formLogin.defaultSuccessUrl)
  }

  #isMapped(path: string): boolean {
    this.#ownPages ??= new Set(
      this.#catalog.routes.flatMap(({ pattern, methods }) => (methods.includes('GET') ? pattern : [])),
    )
    return this.#ownPages.has(path)
  }
}

function redirect(context: RequestContext, target: string): void {
  context.reply.redirect(context.url(target))
}
