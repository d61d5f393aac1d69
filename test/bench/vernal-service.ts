import { Authentication, signIn } from '@vernal/starter-security'
import { Kysely, Transactional } from '@vernal/starter-sql'
import {
  Controller,
  GetMapping,
  Model,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestContext,
  ResponseStatus,
  ResponseStatusException,
  RestController,
} from '@vernal/starter-web'
import { Service } from 'vernal'

interface Line {
  /** @maxLength 20 @pattern \S */
  sku: string
  /** @minimum 1 */
  quantity: number
  /** @minimum 0 */
  price: number
}

interface Order {
  /** @maxLength 50 @pattern \S */
  customer: string
  /** @format email */
  email: string
  /** @minItems 1 @maxItems 100 */
  lines: Line[]
}

interface Product {
  id: number
  name: string
  price: number
  stocked: boolean
}

@Service()
export class Products {
  constructor(private readonly db: Kysely<{ product: Product }>) {}

  byId(id: number) {
    return this.db.selectFrom('product').selectAll().where('id', '=', id).executeTakeFirst()
  }

  @Transactional()
  async byIdInTransaction(id: number) {
    return this.byId(id)
  }

  firstPage() {
    return this.db.selectFrom('product').selectAll().orderBy('id').limit(20).execute()
  }
}

function found(product: Product | undefined) {
  if (!product) throw new ResponseStatusException(404)
  return product
}

@RestController()
export class Api {
  constructor(private readonly products: Products) {}

  @GetMapping('/open/json')
  json() {
    return { message: 'Hello, world' }
  }

  @GetMapping('/me')
  me(user: Authentication) {
    return { name: user.name, authorities: user.authorities }
  }

  @PostMapping('/session')
  @ResponseStatus(204)
  async session(user: Authentication, context: RequestContext) {
    await signIn(context, user)
  }

  @PostMapping('/open/orders')
  order(@RequestBody() order: Order) {
    return order
  }

  @GetMapping('/open/products/{id}')
  async product(@PathVariable() id: number) {
    return found(await this.products.byId(id))
  }

  @GetMapping('/open/transactional/{id}')
  async transactional(@PathVariable() id: number) {
    return found(await this.products.byIdInTransaction(id))
  }
}

@Controller()
export class Pages {
  constructor(private readonly products: Products) {}

  @GetMapping('/open/page')
  async page(model: Model) {
    model.addAttribute('products', await this.products.firstPage())
    return 'products'
  }
}
