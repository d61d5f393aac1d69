import { Authentication, OAuth2Login } from '@vernal/starter-security'
import { GetMapping, RestController } from '@vernal/starter-web'
import { EDITION_2 } from '../../../test/support/sandbox.js'
import { approve, SECRET, startProvider } from './provider.js'
import { secured, visitor } from './secured.js'

@RestController()
export class Account {
  @GetMapping('/me') me({ name, authorities }: Authentication, login: OAuth2Login) {
    return `${name} ${authorities} ${login?.registrationId} ${login?.attributes.email}`
  }
  @GetMapping('/token') token(login: OAuth2Login) {
    return login.accessToken()
  }
}

export const clientYml = (registration, provider, name = 'acme') =>
  `spring.security.oauth2.client: { registration.${name}: { client-id: shop, ${registration} }, provider.${name}: { ${provider} } }\n`

/** An application that is registered at a new provider. */
export async function shop(
  t,
  { registration = `client-secret: ${SECRET}`, endpoints, yml = '', components = [], client, base, ...options } = {},
) {
  const provider = await startProvider(t)
  const settings = clientYml(registration, endpoints?.(provider.issuer) ?? `issuer-uri: '${provider.issuer}'`) + yml
  const start = () => secured([Account, ...components], { yml: settings, files: EDITION_2, ...options })
  const http = await start()
  provider.register(base?.(http) ?? `http://127.0.0.1:${http.port}`, client)
  const visit = visitor(http)
  async function callbackFor(who, change = (_url) => undefined) {
    const url = new URL((await visit('/oauth2/authorization/acme')).headers.location)
    change(url.searchParams)
    const back = await approve(url, who)
    return back.pathname + back.search
  }
  const signIn = async (who, change?) => (await visit(await callbackFor(who, change))).headers.location
  return { provider, http, visit, callbackFor, signIn, start }
}
