import {
  DeleteMapping,
  GetMapping,
  type PathMatchConfigurer,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestHeader,
  RequestParam,
  ResponseEntity,
  ResponseStatus,
  RestController,
  WebMvcConfigurer,
} from '@vernal/starter-web'
import { Bean, Configuration, type Integer, PostConstruct, Service } from 'vernal'

/** What a customer asks for. */
export interface NewOrder {
  /** Where the receipt goes. @format email */ customer: string
  /** @minItems 1 */
  lines: {
    sku: string
    /** @minimum 1 */ qty: Integer
  }[]
  note?: string | null
  state: State
  payment?: Card | Cash
}

export type State = 'draft' | 'placed'
interface Card {
  kind: 'card'
  number: string
}
interface Cash {
  kind: 'cash'
}

export interface OrderView extends Pick<NewOrder, 'state' | 'note'> {
  id: Integer
  made: Date
  replaces: OrderView | null
}

export interface Page<T> {
  items: T[]
}

export interface Orders {
  add(shop: number, order: NewOrder): Promise<OrderView>
}

@Service()
export class MemoryOrders implements Orders {
  @PostConstruct()
  connect() {
    console.log('connected to the database')
  }

  async add(shop: number, order: NewOrder) {
    return { note: null, ...order, id: shop, made: new Date(0), replaces: null }
  }
}

@Configuration()
export class Web {
  @Bean()
  async prefixes(_orders: Orders): Promise<WebMvcConfigurer> {
    return new (class extends WebMvcConfigurer {
      override configurePathMatch(paths: PathMatchConfigurer) {
        paths.addPathPrefix('/api', (type) => type === OrderController)
      }
    })()
  }
}

@RestController('/shops/{shop}/orders')
export class OrderController {
  constructor(private readonly orders: Orders) {}

  /**
   * Places an order.
   *
   * It is charged at once.
   * @param dryRun Only check it.
   */
  @PostMapping()
  add(
    @PathVariable() shop: Integer,
    @RequestBody() order: NewOrder,
    @RequestParam() dryRun = false,
  ): Promise<OrderView> {
    return this.orders.add(dryRun ? 0 : shop, order)
  }

  @GetMapping()
  async list(
    @RequestParam() states?: State[],
    @RequestHeader() xTrace: string | null = null,
  ): Promise<ResponseEntity<Page<State>>> {
    return ResponseEntity.ok({ items: xTrace ? [] : (states ?? []) })
  }

  /** @deprecated */
  @DeleteMapping('/{id}')
  @ResponseStatus(204)
  async remove(@PathVariable() id: string): Promise<void> {
    void id
  }

  @GetMapping('/state')
  state(): State {
    return 'draft'
  }

  @GetMapping('/changes')
  async *changes(): AsyncIterable<OrderView> {}
}
