import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  Controller,
  ErrorController,
  GetMapping,
  JsonHttpMessageConverter,
  ResourceHandler,
  RestController,
  ViewResolver,
} from '@vernal/starter-web'
import { Bean, Component, Configuration } from 'vernal'
import { BROWSER, serve } from './serve.js'

@RestController()
class Api {
  @GetMapping('/api') api() {
    return { a: 1 }
  }
}
@Controller()
class Pages {
  @GetMapping('/page') page() {
    return 'page'
  }
}

const files = { 'resources/static/index.html': 'welcome', 'resources/templates/page.html': 'a page' }

test('JSON, the welcome page, views and errors work with no configuration', async () => {
  const http = await serve([Api, Pages], { files })
  assert.deepEqual(
    [(await http('/api')).json, (await http('/')).text, (await http('/page')).text],
    [{ a: 1 }, 'welcome', 'a page'],
  )
  assert.deepEqual(
    [(await http('/none')).json.status, (await http('/none', { headers: BROWSER })).type],
    [404, 'text/html'],
  )
})

test('each of them is replaced by a bean', async () => {
  @Component()
  class Json extends JsonHttpMessageConverter {
    write() {
      return '"mine"'
    }
  }
  @Component()
  class Views extends ViewResolver {
    resolveViewName() {
      return { render: () => 'mine' }
    }
  }
  @Component()
  class Errors extends ErrorController {
    respond(_status, _error, _request, reply) {
      reply.send('mine')
    }
  }
  @Configuration()
  class Files {
    @Bean() handler(): ResourceHandler {
      return new ResourceHandler([])
    }
  }
  const http = await serve([Api, Pages, Json, Views, Errors, Files], { files })
  assert.deepEqual(
    [(await http('/api')).json, (await http('/page')).text, (await http('/')).text],
    ['mine', 'mine', 'mine'],
  )
})
