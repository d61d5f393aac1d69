import { Authentication } from '@vernal/starter-security'
import {
  Controller,
  ExceptionHandler,
  Field,
  GetMapping,
  HttpSession,
  Model,
  NotBlank,
  PostMapping,
  RequestBody,
  RequestParam,
  ResponseEntity,
  RestController,
  Valid,
} from '@vernal/starter-web'
import { Orders } from './orders.js'

export class NewOrder {
  @NotBlank() item: string = ''
  @Field() extra?: string
  @Field() placed: Date = new Date()
}

@RestController('/orders')
export class OrderController {
  constructor(private readonly orders: Orders) {}

  @GetMapping()
  list(@RequestParam('since') since: Date): Promise<object[]> {
    return this.orders.since(since)
  }

  @PostMapping()
  async add(@Valid() @RequestBody() { item, extra, placed }: NewOrder): Promise<ResponseEntity> {
    await this.orders.add(extra ? [item, extra] : [item], placed)
    return ResponseEntity.noContent()
  }

  @GetMapping('/basket')
  basket(user: Authentication, session: HttpSession, @RequestParam('add') add: string = ''): object {
    if (add) session.set('basket', { items: new Set([add]), opened: new Date('2024-05-10T12:00:00Z') })
    return { user: user.name, roles: user.roles, basket: session.get('basket') }
  }

  @ExceptionHandler(Error)
  conflict(error: Error & { code?: string }): ResponseEntity {
    if (error.code !== 'SQLITE_CONSTRAINT_UNIQUE') throw error
    return ResponseEntity.status(409).body({ kind: error.name })
  }
}

@Controller()
export class OrderPage {
  constructor(private readonly orders: Orders) {}

  @GetMapping('/')
  async show(model: Model): Promise<string> {
    model.addAttribute('orders', await this.orders.since(new Date(0)))
    return 'orders'
  }
}
