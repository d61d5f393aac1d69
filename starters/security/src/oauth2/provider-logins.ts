import { type HttpSession, type RequestContext, ResponseStatusException } from '@vernal/starter-web'
import type { Logger } from 'vernal'
import { Authentication } from '../authentication.js'
import { OutsideLogins, type OutsideOutcome } from '../login/outside-logins.js'
import { signIn } from '../login/stored-login.js'
import type { OAuth2UserMapper } from './oauth2-user-mapper.js'
import { type ProviderClient, reasonOf } from './provider-client.js'
import { addPending, grantIn, keepGrant, takePending } from './stored-grants.js'

const startOf = ({ registration }: ProviderClient): string => `/oauth2/authorization/${registration.id}`

/** Sends a browser to its provider, and signs it in when it comes back. All that this takes is in the session. */
export class ProviderLogins extends OutsideLogins {
  readonly buttons: OutsideLogins['buttons']
  readonly paths: readonly string[]
  readonly clients: readonly ProviderClient[]
  readonly #mapper: OAuth2UserMapper
  readonly #logger: Logger

  constructor(clients: readonly ProviderClient[], mapper: OAuth2UserMapper, logger: Logger) {
    super()
    this.buttons = clients.map((client) => ({ name: client.registration.name, path: startOf(client) }))
    this.paths = clients.flatMap((client) => [startOf(client), client.registration.callbackPath])
    this.clients = clients
    this.#mapper = mapper
    this.#logger = logger
  }

  async answer(context: RequestContext, returnTo: string | undefined): Promise<OutsideOutcome> {
    const path = context.path.replace(/\/$/, '')
    const client = this.clients.find((each) => [startOf(each), each.registration.callbackPath].includes(path))
    if (!client) throw new ResponseStatusException(404)
    const session = await context.getSession()
    return path === startOf(client) ? this.#begin(client, context, returnTo) : this.#finish(client, context, session)
  }

  async logoutUrl(context: RequestContext, returnTo: string): Promise<string | undefined> {
    const session = context.getSessionNow()
    const grant = session && grantIn(session)
    const client = this.clients.find(({ registration }) => registration.id === grant?.registrationId)
    if (!grant || !client?.registration.providerLogout) return undefined
    try {
      return await client.logoutUrl(grant, new URL(returnTo, originOf(context)).href)
    } catch (error) {
      this.#logger.warn('A user is signed out here, but not at %s: %j', grant.registrationId, reasonOf(error))
      return undefined
    }
  }

  async #begin(client: ProviderClient, context: RequestContext, returnTo: string | undefined): Promise<OutsideOutcome> {
    const { id, name, redirectUri } = client.registration
    const { url, challenge } = await client
      .begin(redirectUri(originOf(context) + context.contextPath))
      .catch((error) => {
        this.#logger.warn('The metadata of %s cannot be read: %j', id, reasonOf(error))
        throw new ResponseStatusException(503, `${name} cannot be reached. Try again later.`)
      })
    addPending(await context.getSession(), id, { ...challenge, returnTo })
    context.reply.redirect(url)
    return 'sent away'
  }

  async #finish(client: ProviderClient, context: RequestContext, session: HttpSession): Promise<OutsideOutcome> {
    const { id: registrationId, provider, authentication } = client.registration
    const refuse = (reason: string): OutsideOutcome => {
      this.#logger.warn('A login at %s has failed: %j', registrationId, reason)
      return 'refused'
    }
    const query = new URLSearchParams(/\?[^#]*/.exec(context.request.url)?.[0])
    const challenge = takePending(session, registrationId, query.get('state'))
    if (!challenge)
      return refuse(
        'this session has begun none with that state. It may be old, or its cookie was not sent: see the host name and same-site',
      )
    const finished = await client.finish(query, challenge).catch(reasonOf)
    if (typeof finished === 'string') {
      const lacksSecret = authentication === 'none' && finished.includes('invalid_client')
      return refuse(lacksSecret ? `${finished}. No client-secret is set, so none was sent` : finished)
    }
    const { tokens, attributes, scopes } = finished
    const { userNameAttribute = 'sub' } = provider
    const name = attributes[userNameAttribute]
    // A larger number has lost digits, and may be another user's.
    if ((typeof name !== 'string' || name === '') && !Number.isSafeInteger(name))
      return refuse(
        `the user has no usable "${userNameAttribute}". For user-name-attribute, the provider gave: ${Object.keys(attributes).join(', ')}`,
      )
    const user = await this.#mapper.mapUser({ registrationId, name: String(name), attributes, scopes })
    if (!user) return refuse('the OAuth2UserMapper gave no user')
    if (!(user instanceof Authentication))
      throw new TypeError('An OAuth2UserMapper must give an Authentication, or nothing.')
    await signIn(context, user)
    keepGrant(session, { ...tokens, registrationId, attributes })
    return { returnTo: challenge.returnTo }
  }
}

/** As the browser sees it, if the proxy is trusted. A provider takes only the addresses that it knows. */
function originOf({ request }: RequestContext): string {
  return `${request.protocol}://${request.host}`
}
