import { Controller, GetMapping, PathVariable, RequestContext, ResponseBody } from '@vernal/starter-web'
import { run } from 'vernal'

@Controller()
class Site {
  @GetMapping('/items/{id}')
  @ResponseBody()
  item(@PathVariable('id') id: string, context: RequestContext) {
    return { id, text: context.getMessage('hello', id, 1234.5) }
  }

  @GetMapping('/pages/{name}')
  page() {
    return 'page'
  }

  @GetMapping('/heap')
  @ResponseBody()
  heap() {
    globalThis.gc()
    return process.memoryUsage().heapUsed
  }
}

await run({ components: [Site], root: process.argv[2], args: [] })
