import { type HttpSession, type RequestContext, ResponseStatusException } from '@vernal/starter-web'
import type { Authentication } from '../authentication.js'
import type { BearerTokens } from '../jwt/bearer-tokens.js'
import type { AuthenticationManager } from '../users/authentication-manager.js'
import type { FormLogin } from './form-login.js'
import { storedLoginOf } from './stored-login.js'
import type { TestUsers } from './test-users.js'

export interface Identity {
  readonly user: Authentication | undefined
  /** Whether a page of another site could have made a browser send the request with these credentials. */
  readonly isForgeable: boolean
}

const NO_CREDENTIALS: readonly string[] = []
const byToken = (user: Authentication): Identity => ({ user, isForgeable: false })
const byCookie = (user: Authentication): Identity => ({ user, isForgeable: true })

/** The ways to sign in that are switched on. */
export class SignIn {
  readonly form: FormLogin | undefined
  readonly #tests: TestUsers
  readonly #basic: AuthenticationManager | undefined
  readonly bearer: BearerTokens | undefined

  constructor(ways: { form?: FormLogin; basic?: AuthenticationManager; bearer?: BearerTokens; tests: TestUsers }) {
    this.#tests = ways.tests
    this.form = ways.form
    this.#basic = ways.basic
    this.bearer = ways.bearer
  }

  /** Wrong credentials are refused on any path, so that a client is never taken for a stranger unawares. */
  identify(context: RequestContext, session: HttpSession | undefined): Identity | Promise<Identity> {
    const ofTest = this.#tests.take(context)
    if (ofTest) return Promise.resolve(byToken(ofTest))
    const token = this.bearer?.find(context)
    if (this.bearer && token !== undefined) {
      if (!this.bearer.isForgeable) return this.bearer.check(token).then(byToken)
      // A login in the session is the later one, since signing in by a token does not touch that.
      if (session && storedLoginOf(session)) return this.#withoutToken(context, session)
      // A browser keeps sending a cookie whose token has expired, and must still reach the page that gives a new one.
      return this.bearer.check(token).then(byCookie, (error) => {
        if (Object(error).status !== 401) throw error
        return this.#withoutToken(context, session)
      })
    }
    return this.#withoutToken(context, session)
  }

  get hasBasic(): boolean {
    return this.#basic !== undefined
  }

  /** Whether nothing signs a user in that a browser would repeat by itself. */
  get hasOnlyTokens(): boolean {
    return this.bearer !== undefined && !this.bearer.isForgeable && !this.form && !this.#basic
  }

  #withoutToken(context: RequestContext, session: HttpSession | undefined): Identity | Promise<Identity> {
    const { authorization } = context.request.headers
    const [, scheme = '', credentials = ''] = (authorization && /^(\w+) *(.*)$/.exec(authorization)) || NO_CREDENTIALS
    if (this.#basic && /^basic$/i.test(scheme)) return this.#byPassword(context, this.#basic, credentials)
    return { user: session && storedLoginOf(session), isForgeable: true }
  }

  async #byPassword(context: RequestContext, passwords: AuthenticationManager, credentials: string): Promise<Identity> {
    const { origin, 'sec-fetch-site': site } = context.request.headers
    const [name = '', ...password] = Buffer.from(credentials, 'base64').toString().split(':')
    const user = await passwords.authenticate(name, password.join(':'), context)
    if (!user) throw this.#unauthorized(context, 'The username or password is wrong.')
    // A browser repeats Basic credentials unasked, but then also says where the request came from.
    return { user, isForgeable: origin !== undefined || site !== undefined }
  }

  /** Sends a browser that asked for a page to the login form, if it has an address to come back to. Others get a 401. */
  async challenge(context: RequestContext, address: string | undefined): Promise<void> {
    const wantsPage = /text\/html/.test(context.request.headers.accept ?? '') && !isFromScript(context)
    if (this.form && wantsPage && address !== undefined) return this.form.ask(context, address)
    throw this.#unauthorized(context, 'This request needs a login.')
  }

  #unauthorized(context: RequestContext, reason: string): ResponseStatusException {
    // A browser would open its password dialog for a script or an icon, beside the form.
    const isBesideForm =
      this.form !== undefined && (context.request.headers['sec-fetch-dest'] ?? 'document') !== 'document'
    const asksForBasic = this.#basic && !isFromScript(context) && !isBesideForm
    const challenges = [asksForBasic && 'Basic realm="Realm", charset="UTF-8"', this.bearer?.scheme].filter(Boolean)
    // A line for each, since Chromium answers none if they share one.
    if (challenges.length > 1) context.reply.header('www-authenticate', challenges)
    const headers: Record<string, string> = challenges.length === 1 ? { 'www-authenticate': String(challenges[0]) } : {}
    return new ResponseStatusException(401, reason, { headers })
  }
}

function isFromScript({ request }: RequestContext): boolean {
  return request.headers['x-requested-with'] === 'XMLHttpRequest'
}
