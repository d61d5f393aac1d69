import { Authentication, signIn } from '@vernal/starter-security'
import { Kysely, Transactional } from '@vernal/starter-sql'
import {
  Controller,
  Email,
  Field,
  GetMapping,
  Min,
  Model,
  NotBlank,
  NotNull,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestContext,
  ResponseStatus,
  ResponseStatusException,
  RestController,
  Size,
  Valid,
} from '@vernal/starter-web'
import { run, Service } from 'vernal'

class Line {
  @NotBlank() @Size({ max: 20 }) sku: string
  @NotNull() @Min(1) quantity: number
  @NotNull() @Min(0) price: number
}

class Order {
  @NotBlank() @Size({ max: 50 }) customer: string
  @NotNull() @Email() email: string
  @Valid() @Size({ min: 1, max: 100 }) @Field({ type: [Line] }) lines: Line[] = []
}

@Service()
class Products {
  constructor(private readonly db: Kysely) {}

  byId(id) {
    return this.db.selectFrom('product').selectAll().where('id', '=', id).executeTakeFirst()
  }

  @Transactional()
  async byIdInTransaction(id) {
    return this.byId(id)
  }

  firstPage() {
    return this.db.selectFrom('product').selectAll().orderBy('id').limit(20).execute()
  }
}

function found(product) {
  if (!product) throw new ResponseStatusException(404)
  return product
}

@RestController()
class Api {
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
  order(@Valid() @RequestBody() order: Order) {
    return order
  }

  @GetMapping('/open/products/{id}')
  async product(@PathVariable('id') id: number) {
    return found(await this.products.byId(id))
  }

  @GetMapping('/open/transactional/{id}')
  async transactional(@PathVariable('id') id: number) {
    return found(await this.products.byIdInTransaction(id))
  }
}

@Controller()
class Pages {
  constructor(private readonly products: Products) {}

  @GetMapping('/open/page')
  async page(model: Model) {
    model.addAttribute('products', await this.products.firstPage())
    return 'products'
  }
}

const [root, mode] = process.argv.slice(2)
await run({ components: [Products, Api, Pages], root, args: mode === 'log' ? ['--server.accesslog.enabled=true'] : [] })
