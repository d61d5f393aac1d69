import {
  Controller,
  ExceptionHandler,
  GetMapping,
  type HandlerFunction,
  type HandlerMethod,
  HandlerMethodReturnValueHandler,
  RequestMappingHandlerAdapter,
  RequestParam,
  ResponseEntity,
  RestController,
  ServerSentEvent,
  WebMvcRegistrations,
} from '@vernal/starter-web'
import { Component, ConditionalOnProperty, Duration } from 'vernal'

interface View {
  name: string
  note?: string | null
}

const row = { name: 'Kim', password: 'secret' }

class User {
  name = 'Kim'
  protected password = 'secret'
  shout = () => this.name

  get initial() {
    return this.name.charAt(0)
  }
}

class Money {
  private readonly cents = 150
  toJSON(): { euros: number } {
    return { euros: this.cents / 100, ...row }
  }
}

interface Everything {
  users: User[]
  byId: Map<number, View>
  record: Record<string, View>
  set: Set<View>
  pair: [View, bigint]
  when: Date
  timeout: Duration
  price: Money
  shapes: ({ kind: 'dot' } | { kind: 'line'; to: View })[]
  either: (View | { id: number } | View[] | string)[]
  open: unknown
  hiding: typeof row
  error: Gone
  small: bigint
  frozen: Readonly<Map<string, Readonly<Date>>>
}

interface Link {
  next?: Link
}

class NotFound extends Error {}
class Gone extends Error {}

class Enveloped {
  constructor(readonly inner: string) {}
}

@Component()
export class Envelopes extends HandlerMethodReturnValueHandler {
  supportsReturnValue(value: unknown) {
    return value instanceof Enveloped
  }
  handleReturnValue(value: Enveloped) {
    return { data: value.inner }
  }
}

@Component()
@ConditionalOnProperty('wrap')
export class Wrapping extends WebMvcRegistrations {
  override getRequestMappingHandlerAdapter() {
    return new (class extends RequestMappingHandlerAdapter {
      override prepare(handler: HandlerMethod, variables: readonly string[]): HandlerFunction {
        const call = super.prepare(handler, variables)
        return async (request, reply) => ({ data: await call(request, reply) })
      }
    })()
  }
}

@RestController()
export class Responses {
  @GetMapping('/promise')
  async promise(): Promise<View> {
    return row
  }

  @GetMapping('/entity')
  entity(): ResponseEntity<View[]> {
    return ResponseEntity.status(201).body([row])
  }

  @GetMapping('/inferred')
  async inferred(@RequestParam() found = true) {
    return found ? ResponseEntity.ok(new User()) : ResponseEntity.notFound()
  }

  @GetMapping('/events')
  async *events(): AsyncIterable<View | ServerSentEvent<View>> {
    yield row
    yield new ServerSentEvent({ id: 1, data: row })
  }

  @GetMapping('/lines', { produces: 'application/x-ndjson' })
  async *lines(): AsyncGenerator<View> {
    yield row
  }

  @GetMapping('/everything')
  everything(): Everything {
    const [dot, line] = [
      { ...row, kind: 'dot' as const },
      { ...row, kind: 'line' as const, to: row },
    ]
    const withId = { id: 1, password: 'secret' }
    return {
      users: [new User()],
      byId: new Map([[1, row]]),
      record: { a: row },
      set: new Set([row]),
      pair: [row, 2n ** 64n],
      when: new Date(0),
      timeout: Duration.ofSeconds(2),
      price: new Money(),
      shapes: [dot, line],
      either: [row, withId, [row], 'text'],
      open: { kept: 1 },
      hiding: Object.assign(Object.create({ toJSON: () => ({ name: 'Kim', more: 1 }) }), row),
      error: new Gone('gone'),
      small: 5 as unknown as bigint,
      frozen: new Map([['a', new Date(0)]]),
    }
  }

  @GetMapping('/lying')
  lying(): View {
    return { name: row as unknown as string }
  }

  @GetMapping('/circle')
  circle(): Link {
    const link: Link = {}
    return Object.assign(link, { next: link })
  }

  @GetMapping('/enveloped')
  enveloped(): Enveloped {
    return new Enveloped('x')
  }

  @GetMapping('/gone')
  gone(): View {
    throw new Gone()
  }

  @ExceptionHandler()
  absent(_error: NotFound | Gone): ResponseEntity<View> {
    return ResponseEntity.status(410).body(row)
  }
}

@Controller()
export class Pages {
  @GetMapping('/from-page')
  data(): ResponseEntity<View> {
    return ResponseEntity.ok(row)
  }
}
