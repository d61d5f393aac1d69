import { PathMatcher, type RequestContext, type RouteCatalog } from '@vernal/starter-web'
import type { SecurityProperties } from '../security-properties.js'
import type { AuthenticationManager } from '../users/authentication-manager.js'
import type { OutsideLogins } from './outside-logins.js'
import { sendLoginPage, sendLogoutPage } from './pages.js'
import { signIn } from './stored-login.js'

const SAVED_ADDRESS = 'vernal.security.saved-address'
const MAX_SAVED_LENGTH = 2048

/** Signing in with a form or at a provider, signing out, and the way back to the page that was asked for. */
export class FormLogin {
  readonly #properties: SecurityProperties
  readonly #passwords: AuthenticationManager | undefined
  readonly #outside: OutsideLogins | undefined
  readonly #outsidePaths: PathMatcher
  readonly #catalog: RouteCatalog
  readonly #tokenCookie: string | undefined
  readonly #loginPath: string
  readonly #login: PathMatcher
  readonly #logout: PathMatcher
  #ownPages: ReadonlySet<string> | undefined

  constructor(
    properties: SecurityProperties,
    passwords: AuthenticationManager | undefined,
    outside: OutsideLogins | undefined,
    catalog: RouteCatalog,
    tokenCookie: string | undefined,
  ) {
    this.#tokenCookie = tokenCookie
    this.#outside = outside
    this.#outsidePaths = new PathMatcher(...(outside?.paths ?? []))
    this.#properties = properties
    this.#passwords = passwords
    this.#catalog = catalog
    this.#loginPath = properties.formLogin.loginPage || '/login'
    this.#login = new PathMatcher(this.#loginPath)
    this.#logout = new PathMatcher(properties.logout.url)
  }

  /** Whether a request for a route with this pattern can be for its paths. */
  mayConcern(pattern: string): boolean {
    return [this.#login, this.#logout, this.#outsidePaths].some((paths) => paths.settles(pattern) !== false)
  }

  /** Whether a request is one for signing in or out, which no rule may keep anyone from. */
  owns(context: RequestContext): boolean {
    const { method } = context.request
    if (method === 'POST') return this.#login.matches(context) || this.#logout.matches(context)
    if (method === 'GET' && this.#outsidePaths.matches(context)) return true
    return (method === 'GET' || method === 'HEAD') && this.#login.matches(context)
  }

  /** As `owns`, for all the requests of a route. */
  isOpen(pattern: string, method: string): boolean {
    const owned =
      method === 'POST' ? [this.#login, this.#logout] : method === 'GET' ? [this.#login, this.#outsidePaths] : []
    return owned.some((paths) => paths.settles(pattern) === true)
  }

  /** Whether a stranger signs out, as from a second tab. That changes nothing, so it needs no token. */
  isIdleLogout(context: RequestContext): boolean {
    return !context.principal && context.request.method === 'POST' && this.#logout.matches(context)
  }

  /** Whether it has answered the request, which has passed the rules and the CSRF check. */
  async answer(context: RequestContext): Promise<boolean> {
    const { formLogin, logout } = this.#properties
    const { method } = context.request
    if (this.#outside && method === 'GET' && this.#outsidePaths.matches(context)) {
      await this.#answerOutside(context, this.#outside)
      return true
    }
    const isLogin = this.#login.matches(context)
    if (!isLogin && !this.#logout.matches(context)) return false
    if (method === 'POST' && isLogin) await this.#signIn(context)
    else if (method === 'POST') await this.#signOut(context)
    else if (method !== 'GET' && method !== 'HEAD') return false
    else if (isLogin && !formLogin.loginPage && !this.#isMapped(this.#loginPath))
      sendLoginPage(context, this.#passwords && context.url(this.#loginPath), this.#outside?.buttons ?? [])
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
    const [only, another] = this.#outside?.buttons ?? []
    const hasChoice =
      this.#passwords || another || this.#properties.formLogin.loginPage || this.#isMapped(this.#loginPath)
    redirect(context, only && !hasChoice ? only.path : this.#loginPath)
  }

  async #signIn(context: RequestContext): Promise<void> {
    const [username = '', password = ''] = [
      await context.getParameter('username'),
      await context.getParameter('password'),
    ]
    const user = await this.#passwords?.authenticate(username, password, context)
    if (!user) return redirect(context, `${this.#loginPath}?error`)
    const saved = (await context.getSession()).get<string>(SAVED_ADDRESS)
    await signIn(context, user)
    await this.#leadBack(context, saved)
  }

  async #answerOutside(context: RequestContext, outside: OutsideLogins): Promise<void> {
    const saved = (await context.getSession()).get<string>(SAVED_ADDRESS)
    const outcome = await outside.answer(context, saved)
    if (typeof outcome === 'object') await this.#leadBack(context, outcome.returnTo)
    else if (outcome === 'refused') redirect(context, `${this.#loginPath}?error=provider`)
  }

  async #leadBack(context: RequestContext, saved: string | undefined): Promise<void> {
    const session = await context.getSession()
    session.delete(SAVED_ADDRESS)
    if (saved) context.reply.redirect(saved)
    else redirect(context, this.#properties.formLogin.defaultSuccessUrl)
  }

  async #signOut(context: RequestContext): Promise<void> {
    const target = context.url(this.#properties.logout.successUrl || `${this.#loginPath}?logout`)
    const session = context.principal && (await context.getSession())
    const atProvider = session && this.#outside?.logoutUrl(context, target)
    session?.invalidate()
    this.#dropTokenCookie(context)
    context.reply.redirect((await atProvider) ?? target)
  }

  /** It would sign its user in again. Only the application knows its path, so both usual ones are tried. */
  #dropTokenCookie({ request, reply, cookies, contextPath }: RequestContext): void {
    const name = this.#tokenCookie
    if (name === undefined || cookies[name] === undefined) return
    const flags = request.protocol === 'https' || /^__(Host|Secure)-/.test(name) ? '; Secure' : ''
    for (const path of new Set(['/', contextPath.replaceAll(';', '%3B') || '/']))
      reply.header('set-cookie', `${name}=; Max-Age=0; Path=${path}${flags}`)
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
