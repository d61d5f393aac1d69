import assert from 'node:assert/strict'
import { test } from 'node:test'
import { OpenApiCustomizer } from '@vernal/starter-openapi'
import {
  CrossOrigin,
  Filter,
  PostMapping,
  RequestBody,
  RequestContext,
  RequestHeader,
  RestController,
} from '@vernal/starter-web'
import { Component } from 'vernal'
import { assertHas } from '../../../test/support/boot.js'
import { NEEDS_BROWSER, withPage } from '../../../test/support/browser.js'
import { serve } from '../../web/test/serve.js'
import { OPENAPI } from './support.js'

const TOKEN = 'a"<&>b'
const TITLE = '</title><b>Notes'

class Note {
  text = 'hello'
}

const received = []

@RestController()
class Notes {
  @PostMapping('/notes')
  add(@RequestBody() note: Note, @RequestHeader() headers: object): Note {
    received.push(headers['x-csrf-token'])
    return Object.assign(note, { text: `${note.text} back` })
  }
}

@Component()
class Security extends Filter {
  doFilter(request, reply, chain) {
    RequestContext.of(request, reply).attributes.set('_csrf', { headerName: 'X-CSRF-TOKEN', token: TOKEN })
    reply.header('x-frame-options', 'DENY')
    return chain()
  }
}

async function tryRequest(page) {
  await page.locator('.opblock-summary-control').click()
  await page.getByRole('button', { name: 'Try it out' }).click()
  await page.getByRole('button', { name: 'Execute' }).click()
  return page.locator('.live-responses-table').innerText()
}

test('the page loads from its own server alone, and sends a request with the CSRF token', NEEDS_BROWSER, async () => {
  const yml = `server.context-path: /shop\nvernal.openapi.info.title: '${TITLE}'`
  const { port } = await serve([Notes, Security], { packages: [OPENAPI], yml })
  const base = `http://127.0.0.1:${port}/shop/`
  await withPage(async (page, errors) => {
    const requested = []
    page.on('request', (request) => requested.push(request.url()))
    await page.goto(`${base}swagger-ui.html`)
    assertHas(await tryRequest(page), '200', 'hello back')
    assert.equal(await page.title(), TITLE)
    assert.deepEqual(received.splice(0), [TOKEN])
    assert.deepEqual(
      requested.filter((url) => !url.startsWith(base)),
      [],
    )
    assert.deepEqual(errors, [])
  })
})

test('behind the security starter, a signed-in reader can write', NEEDS_BROWSER, async () => {
  const yml = 'vernal.security.user: { name: ann, password: ann-secret }'
  const { port } = await serve([Notes], { packages: [OPENAPI, '@vernal/starter-security'], yml })
  await withPage(async (page) => {
    await page.goto(`http://127.0.0.1:${port}/swagger-ui.html`)
    await page.locator('[name=username]').fill('ann')
    await page.locator('[name=password]').fill('ann-secret')
    await page.keyboard.press('Enter')
    assertHas(await tryRequest(page), 'hello back')
    assert.match(received.pop(), /^\S{20,}$/)
  })
})

test('another origin gets no token, and no image is loaded from it', NEEDS_BROWSER, async () => {
  const paths = []
  @Component()
  class Watch extends Filter {
    doFilter(request, _reply, chain) {
      paths.push(request.url)
      return chain()
    }
  }
  @RestController()
  @CrossOrigin()
  class OpenNotes extends Notes {}
  const other = `http://127.0.0.1:${(await serve([OpenNotes, Watch])).port}`
  @Component()
  class Elsewhere extends OpenApiCustomizer {
    customize(document) {
      document.servers = [{ url: other }]
      document.info.description = `![logo](${other}/logo.png)`
    }
  }
  const { port } = await serve([Notes, Security, Elsewhere], { packages: [OPENAPI] })
  await withPage(async (page, errors) => {
    await page.goto(`http://127.0.0.1:${port}/swagger-ui.html`)
    assertHas(await tryRequest(page), 'hello back')
    assert.deepEqual([received.splice(0), paths], [[undefined], ['/notes']])
    assertHas(errors.join(), 'logo.png', 'Content Security Policy')
  })
})
