import {
  GetMapping,
  type InterceptorRegistry,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestParam,
  RestController,
  WebMvcConfigurer,
} from '@vernal/starter-web'
import { Component, type Integer } from 'vernal'
import { ROWS } from './rows.js'

interface User {
  /** @minLength 1 @maxLength 50 */
  name: string
  /** @format email */
  email?: string
  /** @minimum 18 */
  age?: number
}

interface Customer {
  id: Integer
  name: string
  email: string
  street: string
  city: string
  note: string
  balance: number
  orders: Integer
  active: boolean
  verified: boolean
}

@RestController()
export class Api {
  @GetMapping(['/json', '/guarded'])
  json() {
    return { message: 'Hello, world' }
  }

  @GetMapping('/users/{id}')
  user(@PathVariable() id: number, @RequestParam() active: boolean, @RequestParam() limit = 10) {
    return { id, limit, active }
  }

  @PostMapping('/users')
  create(@RequestBody() user: User) {
    return user
  }

  @GetMapping('/customers')
  customers(): Customer[] {
    return ROWS
  }
}

@Component()
export class Guards extends WebMvcConfigurer {
  override addInterceptors(registry: InterceptorRegistry) {
    for (const name of ['x-first', 'x-second']) {
      registry
        .addInterceptor({ preHandle: (_request, reply) => void reply.header(name, 'yes') })
        .addPathPatterns('/guarded')
    }
  }
}
