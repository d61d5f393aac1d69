// Calls the running API through the generated types. A wrong path, parameter or body does not compile.
import { setTimeout as sleep } from 'node:timers/promises'
import createClient from 'openapi-fetch'
import type { paths } from './api.js'

const baseUrl = process.argv[2] ?? 'http://127.0.0.1:8080'
const login = { username: `reader-${Date.now()}`, password: 'a long password' }

const stranger = createClient<paths>({ baseUrl })
await stranger.POST('/accounts', { body: login })
const { data: signedIn, error } = await stranger.POST('/tokens', { body: login })
if (!signedIn) throw new Error(`There is no token: ${JSON.stringify(error)}`)

const api = createClient<paths>({ baseUrl, headers: { authorization: `Bearer ${signedIn.token}` } })
await api.POST('/bookmarks', { body: { url: 'https://example.com/tea', title: 'How to make tea' } })
await api.POST('/bookmarks/imports', { body: { urls: ['https://example.com/tea', 'https://example.com/coffee'] } })

// The import runs in the background.
for (let attempt = 0; attempt < 100; attempt++) {
  const { data: page } = await api.GET('/bookmarks')
  if (page?.totalElements === 2) {
    for (const { title, url } of page.content) console.log(`${title}: ${url}`)
    process.exit(0)
  }
  await sleep(100)
}
throw new Error('The import has not finished.')
