import {
  AutoConfiguration,
  Bean,
  Component,
  ConditionalOnMissingBean,
  Configuration,
  EventListener,
  Import,
  Inject,
  type Logger,
  type ObjectProvider,
  Order as Position,
  Qualifier,
  Service,
  Value,
} from 'vernal'
import type {
  Cancelled,
  Check,
  Clock,
  Invoice,
  Mailer,
  Missing,
  Named,
  Order,
  Orders,
  Placed,
  Store,
} from './contracts.js'

@Service()
export class SqlOrders implements Orders {
  count() {
    return 7
  }
}

@Component()
@Position(2)
export class StockCheck implements Check {
  readonly name = 'stock'
}

@Component()
@Position(1)
export class CreditCheck implements Check {
  readonly name = 'credit'
}

@Component()
export class FakeMailer implements Mailer {
  send() {
    return 'sent'
  }
}

export abstract class MemoryStore<T> implements Store<T> {
  abstract readonly label: string
  find(): T | undefined {
    return undefined
  }
}

@Component()
export class OrderStore extends MemoryStore<Order> {
  readonly label = 'own orders'
}

@AutoConfiguration()
export class Defaults {
  @Bean()
  @ConditionalOnMissingBean()
  defaultOrderStore(): Store<Order> {
    return { label: 'default orders', find: () => undefined }
  }

  @Bean()
  @ConditionalOnMissingBean()
  async invoiceStore(): Promise<Store<Invoice>> {
    return { label: 'default invoices', find: () => undefined }
  }

  @Bean()
  @ConditionalOnMissingBean()
  defaultOrders(): Orders {
    return { count: () => 0 }
  }
}

export class Tally {
  readonly start = 3
}

@Configuration()
@Import(Defaults)
export class Wiring {
  @Bean()
  clock(): Clock {
    return () => 12
  }

  @Bean()
  async tally() {
    return new Tally()
  }

  @Bean('words')
  words(): string[] {
    return ['a', 'b']
  }
}

export abstract class Report<T> {
  constructor(readonly store: Store<T>) {}
}

@Component()
export class InvoiceReport extends Report<Invoice> {}

@Component()
export class Shop {
  @Inject() private readonly viaField!: Orders
  readonly events: string[] = []

  constructor(
    readonly orders: Orders,
    readonly checks: readonly Check[],
    readonly named: Named[],
    readonly orderStore: Store<Order>,
    readonly invoiceStore: Store<Invoice>,
    readonly stores: Store<unknown>[],
    readonly clock: Clock,
    readonly tally: Tally,
    readonly mailer: Mailer,
    readonly logger: Logger,
    readonly provider: ObjectProvider<Orders>,
    readonly none: Missing[],
    readonly maybe: Missing | undefined,
    readonly orNull: Missing | null,
    readonly frozen: Readonly<Orders>,
    @Qualifier('words') readonly words: string[],
    @Value('${shop.modes:fast,safe}') readonly modes: ('fast' | 'safe')[],
    readonly absent?: Missing,
    readonly fallbacks: Missing[] = [{ absent() {} }],
  ) {}

  get field() {
    return this.viaField
  }

  @EventListener()
  hear(event: Placed | Cancelled) {
    this.events.push(event.constructor.name)
  }
}
