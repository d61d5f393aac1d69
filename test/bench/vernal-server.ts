import {
  Email,
  GetMapping,
  Min,
  NotBlank,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestParam,
  RestController,
  Size,
  Valid,
  WebMvcConfigurer,
} from '@vernal/starter-web'
import { Component, run } from 'vernal'

class User {
  @NotBlank() @Size({ max: 50 }) name?: string
  @Email() email?: string
  @Min(18) age?: number
}

@RestController()
class Api {
  @GetMapping(['/json', '/guarded'])
  json() {
    return { message: 'Hello, world' }
  }

  @GetMapping('/users/{id}')
  user(
    @PathVariable('id') id: number,
    @RequestParam('limit', { default: 10 }) limit: number,
    @RequestParam('active') active: boolean,
  ) {
    return { id, limit, active }
  }

  @PostMapping('/users')
  create(@Valid() @RequestBody() user: User) {
    return user
  }
}

@Component()
class Guards extends WebMvcConfigurer {
  addInterceptors(registry) {
    for (const name of ['x-first', 'x-second']) {
      registry
        .addInterceptor({ preHandle: (_request, reply) => void reply.header(name, 'yes') })
        .addPathPatterns('/guarded')
    }
  }
}

await run({ components: [Api, Guards], root: process.argv[2], args: [] })
