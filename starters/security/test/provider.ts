import { generateKeyPairSync } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import Provider from 'oidc-provider'

export const SECRET = 'the-secret-of-the-shop'
const KEY = { ...generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' }), kid: 'a' }

/** A real provider on loopback. Its pages are these, since its own load fonts from elsewhere. */
export async function startProvider(t) {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  t.after(() => server.close().closeAllConnections())
  const issuer = `http://127.0.0.1:${server.address().port}`
  const state = { issuer, grants: [], isAway: false, answers: {}, register }

  /** Called once the application's address is known. */
  function register(base, client = {}) {
    const provider = new Provider(issuer, {
      clients: [
        {
          client_id: 'shop',
          client_secret: SECRET,
          grant_types: ['authorization_code', 'refresh_token'],
          redirect_uris: [`${base}/login/oauth2/code/acme`],
          post_logout_redirect_uris: [`${base}/login?logout`],
          ...client,
        },
      ],
      jwks: { keys: [KEY] },
      cookies: { keys: ['cookie-key'] },
      claims: { email: ['email'], profile: ['name'] },
      pkce: { required: () => true },
      ttl: { AccessToken: 600, Grant: 9999, IdToken: 9999, Interaction: 600, RefreshToken: 9999, Session: 9999 },
      issueRefreshToken: () => true,
      rotateRefreshToken: true,
      findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ sub, email: `${sub}@example.com` }) }),
      renderError: (context, { error }) => Object.assign(context, { body: error }),
      features: {
        devInteractions: { enabled: false },
        rpInitiatedLogout: {
          logoutSource(context, form) {
            context.body = `${form}<button form="op.logoutForm" name="logout" value="yes">Leave Acme</button>`
          },
        },
      },
    })
    provider.on('grant.success', ({ oidc }) => state.grants.push(oidc.params.grant_type))
    const serve = provider.callback()
    server.on('request', async (request, response) => {
      const answer = state.answers[request.url]
      if (state.isAway) response.writeHead(502).end()
      else if (answer) response.setHeader('content-type', 'application/json').end(JSON.stringify(answer))
      else if (request.url.startsWith('/interaction/')) await interact(provider, request, response)
      else serve(request, response)
    })
  }
  return state
}

async function interact(provider, request, response) {
  const { params } = await provider.interactionDetails(request, response)
  if (request.method === 'GET') {
    const form = '<form method="post"><input name="who"><button>Allow</button></form>'
    return response.setHeader('content-type', 'text/html').end(form)
  }
  const accountId = new URLSearchParams(await text(request)).get('who')
  if (!accountId) return provider.interactionFinished(request, response, { error: 'access_denied' })
  const grant = new provider.Grant({ accountId, clientId: params.client_id })
  grant.addOIDCScope(params.scope)
  return provider.interactionFinished(request, response, {
    login: { accountId },
    consent: { grantId: await grant.save() },
  })
}

/** Signs in at the provider as a browser would, and gives the address that it is sent back to. */
export async function approve(url, who) {
  const cookies = new Map()
  const { origin } = new URL(url)
  for (let next = new URL(url); ; ) {
    if (next.origin !== origin) return next
    const form = next.pathname.startsWith('/interaction/') && { method: 'POST', body: new URLSearchParams({ who }) }
    const response = await fetch(next, {
      redirect: 'manual',
      headers: { cookie: [...cookies.values()].join('; ') },
      ...form,
    })
    for (const each of response.headers.getSetCookie()) cookies.set(each.split('=')[0], each.split(';')[0])
    if (!response.headers.has('location')) throw new Error(await response.text())
    next = new URL(response.headers.get('location'), next)
  }
}
