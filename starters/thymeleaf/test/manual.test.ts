import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { Controller, GetMapping, ModelAndView } from '@vernal/starter-web'
import { Component } from 'vernal'
import { assertHas, assertLacks } from '../../../test/support/boot.js'
import { checkout, EDITION_2 } from '../../../test/support/sandbox.js'
import { ADA, secured, Users } from '../../security/test/secured.js'

@Component()
class PriceFormatter {
  format(cents) {
    return (cents / 100).toFixed(2)
  }
}

@Controller()
class Pages {
  @GetMapping('/') show() {
    return new ModelAndView('page', {
      people: [{ id: 1, name: 'Ann', born: new Date('2000-01-31') }],
      band: { name: 'AC/DC' },
      file: { path: 'notes/a b.txt' },
      order: { total: 250 },
      owner: 'bob',
    })
  }
}

test('the templates in docs/starters/thymeleaf.md render as it says', async () => {
  const manual = readFileSync(join(checkout, 'docs/starters/thymeleaf.md'), 'utf8')
  const page = Array.from(manual.matchAll(/^```html\n(.*?)^```/gms), ([, example]) => example).join('')
  const http = await secured([Pages, PriceFormatter, Users], {
    packages: ['@vernal/starter-thymeleaf'],
    files: { ...EDITION_2, 'resources/templates/page.html': page },
    yml: 'vernal.security.rules: [{ paths: /, access: permit-all }]',
  })
  const [{ text: forAda }, { text: forStranger }] = [await http('/', { headers: ADA }), await http('/')]
  assertHas(
    forAda,
    '31 Jan 2000',
    '/bands/AC%2FDC?tab=albums',
    '/files/notes/a%20b.txt',
    '2.50',
    '<b>ada</b>',
    '/admin',
  )
  assertHas(forStranger, 'Sign in')
  assertLacks(forStranger, '<b>', '/admin')
  assert.ok(!forAda.includes('Sign in'))
})
