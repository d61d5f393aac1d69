// The hints let this run with a record and without one, so both binders are held to the same cases.
import { inspect } from 'node:util'
import {
  CookieValue,
  DateTimeFormat,
  Field,
  Formatter,
  GetMapping,
  ModelAttribute,
  MultipartFile,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestHeader,
  RequestMapping,
  RequestParam,
  RequestPart,
  RestController,
} from '@vernal/starter-web'
import { Component } from 'vernal'

const show = (value: unknown): string =>
  JSON.stringify(value, (_key, item) => (Array.isArray(item) && item.includes(undefined) ? inspect(item) : item)) ??
  'nothing'

export class Line {
  @Field() sku?: string
}

export class Basket {
  @Field({ type: [String] }) tags?: string[]
  @Field({ type: [Number] }) ids?: number[]
  @Field({ type: [Line] }) lines?: Line[]
  @Field({ type: { map: Number } }) scores?: Record<string, number>
  @Field() price?: number
  @Field() note?: string
}

export class Visit {
  @DateTimeFormat('dd/MM/yyyy') born?: Date
  @DateTimeFormat('yyyy-dd-MM') odd?: Date
  @DateTimeFormat({ iso: 'time' }) opens?: Date
  @Field() at?: Date
}

export class Shade {
  constructor(readonly name: string) {}
}

@Component()
export class Shades extends Formatter<Shade> {
  readonly targetType = Shade
  async parse(text: string): Promise<Shade> {
    if (text === 'bad') throw new Error('unknown')
    return new Shade(text)
  }
  print({ name }: Shade): string {
    return name
  }
}

function Wrapped(): MethodDecorator {
  return (_target, _name, descriptor: PropertyDescriptor) => {
    const original = descriptor.value
    descriptor.value = function (this: unknown, ...args: unknown[]): unknown {
      return original.apply(this, args)
    }
  }
}

@RestController()
export class Inputs {
  @RequestMapping('/tags') tags(@RequestParam('tags', { type: [String] }) tags: string[] = ['default']): string {
    return show(tags)
  }
  @RequestMapping('/ids') ids(@RequestParam('ids', { type: [Number] }) ids: number[] = [7]): string {
    return show(ids)
  }
  @RequestMapping('/one') one(
    @RequestParam('limit') limit: number = 20,
    @RequestParam('text') text: string = 'all',
    @RequestParam('gift') gift: boolean = true,
    @RequestHeader('x-ids', { type: [Number] }) header: number[] = [7],
    @CookieValue('size') size: number = 5,
  ): string {
    return show([limit, text, gift, header, size])
  }
  @RequestMapping('/basket') basket(@ModelAttribute() basket: Basket): string {
    return show(basket)
  }
  @PostMapping('/body') body(@RequestBody() basket: Basket): string {
    return show(basket)
  }
  @PostMapping('/echo') echo(@RequestBody() basket: Basket): Basket {
    return basket
  }
  @PostMapping('/part') part(@RequestPart('basket') basket: Basket): string {
    return show(basket)
  }
  @PostMapping('/upload') upload(@RequestPart('file') file: MultipartFile): string {
    return file.originalFilename
  }
  @RequestMapping('/visit') visit(@ModelAttribute() visit: Visit): Visit {
    return visit
  }
  @PostMapping('/visits') visits(@RequestBody() visit: Visit): Visit {
    return visit
  }
  @GetMapping('/shade') shade(@RequestParam('shade') shade: Shade): string {
    return shade.name
  }
  @GetMapping('/wrapped') @Wrapped() wrapped(
    @RequestParam('a') a: string,
    @RequestParam('b') b: string = ['(', ',)'].join(''),
    @RequestParam('c') c: string,
    @RequestParam('d') d: string = 'd',
  ): string {
    return [a, b, c, d].join(' ')
  }
}

export class Base {
  @GetMapping('/sum/{a}') sum(@PathVariable('a') a: number, @RequestParam('b') b: number = 1): string {
    return `base ${a + b}`
  }
  @GetMapping('/old') moved(@RequestParam('a') a: string): string {
    return a
  }
}

@RestController()
export class Derived extends Base {
  @Wrapped() override sum(a: number, @RequestParam('plus') b: number = 2): string {
    return `derived ${a + b}`
  }
  @GetMapping('/new') override moved(a: string): string {
    return `moved ${a}`
  }
}

export class Owner {
  @Field() name?: string
}

@RestController()
export class Owners {
  @ModelAttribute('owner') async find(
    @PathVariable('id', { required: false }) id?: string,
  ): Promise<Owner | null | undefined> {
    return id === '1' ? new Owner() : id === '2' ? null : undefined
  }
  @PostMapping(['/owners', '/owners/{id}']) save(@ModelAttribute('owner') owner: Owner): string {
    return show(owner)
  }
  @GetMapping('/owners/{id}/unbound') unbound(): string {
    return 'fine'
  }
}
