import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  BeanNameViewResolver,
  Controller,
  ControllerAdvice,
  GetMapping,
  JsonView,
  Model,
  ModelAndView,
  ModelAttribute,
  PathVariable,
  PostMapping,
  RedirectAttributes,
  RequestMapping,
  RequestParam,
  ResponseBody,
  ResponseStatusException,
  View,
  ViewResolver,
} from '@vernal/starter-web'
import { Component, Order } from 'vernal'
import { assertFailure, assertHas, assertLacks, logs } from '../../../test/support/boot.js'
import { BROWSER, configurer, serve } from './serve.js'

const printing = (contentType, label) => ({ contentType, render: (model) => `${label} ${JSON.stringify(model)}` })

@Component()
class Echoes extends ViewResolver {
  resolveViewName(name) {
    return {
      page: printing('text/html', 'html'),
      'page.xml': printing('application/xml', 'xml'),
      'shop/unnamed': printing('text/html', 'unnamed'),
    }[name]
  }
}

@ControllerAdvice()
class Shared {
  @ModelAttribute('site') site() {
    return 'S'
  }
}

@Controller('/shop')
class Pages {
  @ModelAttribute() async add(model: Model) {
    model.addAttribute('own', 1)
  }
  @GetMapping('/page') page(model: Model) {
    model.addAttribute('a', 1)
    return 'page'
  }
  @GetMapping('/both') both() {
    return new ModelAndView('page', { b: 2 }, 203)
  }
  @GetMapping('/unnamed') unnamed() {
    return { c: 3 }
  }
  @RequestMapping('/go') go(@RequestParam('to') to: string, model: Model) {
    model.addAttribute('secret', 'hunter2')
    return to
  }
  @PostMapping('/save/{id}')
  save(attributes: RedirectAttributes, model: Model) {
    model.addAttribute('secret', 'hunter2')
    attributes.addAttribute('q', 'a&b').addAttribute('tab', 'é/').addFlashAttribute('saved', 'Saved!')
    return 'redirect:/shop/item/{id}/{tab}'
  }
  @GetMapping('/item/{id}/{tab}') item() {
    return 'page'
  }
  @RequestMapping('/target/{id}') @ResponseBody() target(
    @PathVariable('id') id: string,
    @RequestParam() all: object,
    model: Model,
  ) {
    return { id, all, secret: model.getAttribute('secret') }
  }
  @GetMapping('/loop') loop() {
    return 'forward:/shop/loop'
  }
}

const ALL = [Pages, Echoes, Shared]

test('a view name, a ModelAndView or a plain model is rendered, with the @ModelAttribute values', async () => {
  const http = await serve(ALL)
  const page = await http('/shop/page')
  assert.deepEqual(
    [page.text, page.headers['content-type']],
    ['html {"site":"S","own":1,"a":1}', 'text/html; charset=utf-8'],
  )
  const both = await http('/shop/both')
  assert.deepEqual(
    [both.status, both.text, (await http('/shop/unnamed')).text],
    [203, 'html {"site":"S","own":1,"b":2}', 'unnamed {"site":"S","own":1,"c":3}'],
  )
})

test('a redirect gets the context path and its own attributes, and never the model', async () => {
  const http = await serve(ALL, { yml: 'server.context-path: /app' })
  const saved = await http('/app/shop/save/7', { method: 'POST' })
  assert.deepEqual([saved.status, saved.headers.location], [302, '/app/shop/item/7/%C3%A9%2F?q=a%26b'])
  const locationOf = async (to) =>
    (await http(`/app/shop/go?to=${encodeURIComponent(`redirect:${to}`)}`)).headers.location
  assert.deepEqual(
    [await locationOf('https://example.com/a'), await locationOf('next'), await locationOf('/a\r\nx-forged: 1')],
    ['https://example.com/a', 'next', '/app/a%0D%0Ax-forged:%201'],
  )

  const headers = { cookie: saved.headers['set-cookie'][0].split(';')[0] }
  assertLacks((await http('/app/shop/page', { headers })).text, 'Saved!')
  assertHas((await http(saved.headers.location, { headers })).text, '"saved":"Saved!"')
  assertLacks((await http(saved.headers.location, { headers })).text, 'Saved!')
})

test('a forward stays in the process, passes guards, and is cut off if it loops', async () => {
  const guard = configurer({
    addInterceptors: (registry) =>
      registry
        .addInterceptor({
          preHandle: () => {
            throw new ResponseStatusException(403)
          },
        })
        .addPathPatterns('/shop/target/private'),
  })
  const http = await serve([...ALL, guard], { files: { 'resources/static/a.txt': 'file' } })
  const forward = (to, options) => http(`/shop/go?to=${encodeURIComponent(`forward:${to}`)}`, options)
  assert.deepEqual((await forward('target/1?x=2')).json, {
    id: '1',
    all: { to: 'forward:target/1?x=2', x: '2' },
    secret: 'hunter2',
  })
  assert.deepEqual(
    [
      (await forward('/a.txt', { method: 'POST' })).text,
      (await forward('/x/../shop/target/private')).status,
      (await forward('/none')).status,
    ],
    ['file', 403, 404],
  )
  assert.equal((await http('/shop/loop')).status, 500)
  assertHas(logs.at(-1).msg, 'forwarded more than 10 times')
})

test('one URL gives a browser HTML and an API client JSON', async () => {
  const http = await serve(ALL, { yml: 'vernal.mvc.contentnegotiation.json-view: true' })
  const ask = (accept, path = '/shop/page') => http(path, { headers: { accept } })
  const [browser, api] = [await ask(BROWSER.accept), await ask('application/json')]
  assert.deepEqual([browser.type, api.json, api.headers.vary], ['text/html', { site: 'S', own: 1, a: 1 }, 'Accept'])
  assert.deepEqual(
    [(await ask('*/*')).type, (await ask('text/html;q=0.5, application/xml')).type, (await ask('image/png')).type],
    ['text/html', 'application/xml', 'text/html'],
  )
  const misspelt = await ask(BROWSER.accept, '/shop/go?to=pgae')
  assert.deepEqual([misspelt.status, misspelt.text.includes('hunter2')], [500, false])
})

test('the model is not offered as JSON unless asked, and a switch gives 406', async () => {
  const json = { headers: { accept: 'application/json' } }
  assert.equal((await (await serve(ALL))('/shop/page', json)).type, 'text/html')
  assert.equal(
    (await (await serve(ALL, { yml: 'vernal.mvc.contentnegotiation.not-acceptable: true' }))('/shop/page', json)).json
      .status,
    406,
  )
  const chosen = configurer({
    configureViewResolvers: (registry) => registry.enableContentNegotiation(new JsonView(['a'])),
  })
  assert.deepEqual((await (await serve([...ALL, chosen]))('/shop/page', json)).json, { a: 1 })
})

test('resolvers are asked in order, and View beans are found by name', async () => {
  @Component()
  @Order(-1)
  class First extends ViewResolver {
    resolveViewName(name) {
      return name === 'page' ? { render: () => 'first' } : undefined
    }
  }
  @Component()
  class Report extends View {
    contentType = 'application/pdf'
    render() {
      return Buffer.from('%PDF')
    }
  }
  const added = configurer({
    configureViewResolvers: (registry) =>
      registry.viewResolver({ resolveViewName: (name) => (name === 'added' ? { render: () => 'added' } : undefined) }),
  })
  const http = await serve([...ALL, First, Report, added])
  const report = await http('/shop/go?to=report')
  assert.deepEqual(
    [(await http('/shop/page')).text, report.headers['content-type'], (await http('/shop/go?to=added')).text],
    ['first', 'application/pdf', 'added'],
  )
  assert.deepEqual(
    [http.app.getAll(BeanNameViewResolver).length, (await serve(ALL)).app.getAll(BeanNameViewResolver).length],
    [1, 0],
  )
})

test('plain files are views, an unknown one lists where it was sought, and no name leaves the folder', async () => {
  const files = {
    'resources/templates/a/b.html': 'plain',
    'resources/outside.html': 'outside',
    'resources/static/pages/v-c.htm': 'static',
  }
  const http = await serve(ALL, { files })
  assert.equal((await http('/shop/go?to=a/b')).text, 'plain')
  for (const name of [
    '../outside',
    'a/../../outside',
    '..%5Coutside',
    `${http.root}/resources/outside`,
    'a/b%00',
    'nope',
  ])
    assert.equal((await http(`/shop/go?to=${name}`)).status, 500, name)
  assertHas(logs.at(-1).msg, 'No view is called "nope"', 'Echoes', 'resources/templates/nope.html')
  assert.equal(
    (await (await serve(ALL, { files, yml: 'spring.mvc.view: { prefix: /pages/v-, suffix: .htm }' }))('/shop/go?to=c'))
      .text,
    'static',
  )
  await assertFailure(serve([], { yml: 'vernal.mvc.view.prefix: "classpath:/"' }), 'INVALID_LOCATION')
})

test('view, redirect and status controllers, which give way to a real one', async () => {
  const controllers = configurer({
    addViewControllers(registry) {
      registry.addViewController('/page')
      registry.addViewController('/shop/page').setViewName('hidden')
      registry.addViewController('/teapot').setViewName('page').setStatusCode(418)
      registry.addRedirectViewController('/old/{id}', '/new/{id}').setStatusCode(301).setKeepQueryParams(true)
      registry.addRedirectViewController('/home', '/')
      registry.addStatusController('/gone', 410)
    },
  })
  const http = await serve([...ALL, controllers])
  assert.deepEqual(
    [
      (await http('/page')).text,
      (await http('/shop/page')).status,
      (await http('/teapot')).status,
      (await http('/gone')).status,
    ],
    ['html {}', 200, 418, 410],
  )
  const moved = await http('/old/a%20b?x=1')
  assert.deepEqual(
    [moved.status, moved.headers.location, (await http('/home?x=1')).headers.location],
    [301, '/new/a%20b?x=1', '/'],
  )
})
