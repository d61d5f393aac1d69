import { inspect } from 'node:util'
import type { Model, MultipartFile } from '@vernal/starter-web'
import {
  BindException,
  BindingResult,
  Converter,
  CookieValue,
  ExceptionHandler,
  GetMapping,
  InitBinder,
  ModelAttribute,
  PatchMapping,
  PathVariable,
  PostMapping,
  RequestBody,
  RequestHeader,
  RequestParam,
  RequestPart,
  ResponseEntity,
  RestController,
  RestControllerAdvice,
  Valid,
  type WebDataBinder,
} from '@vernal/starter-web'
import { Component, type Integer } from 'vernal'
import type { Account, Basket, Mixed, NewOrder, Owner, Signup, Size, Unchecked } from './model.js'
import { Department } from './model.js'

/** Shows classes, `undefined`, maps and dates, as JSON would not. */
const show = (...values: unknown[]) =>
  values.map((value) => inspect(value, { depth: null, breakLength: Number.POSITIVE_INFINITY, compact: true })).join(' ')

function Wrapped(): MethodDecorator {
  return (_target, _name, descriptor: PropertyDescriptor) => {
    const method = descriptor.value
    descriptor.value = function (this: unknown, ...args: unknown[]) {
      return method.apply(this, args)
    }
  }
}

@Component()
export class Departments extends Converter<Department> {
  readonly targetType = Department
  async convert(id: string) {
    if (id === 'bad') throw new Error('no')
    return new Department(id)
  }
}

@RestControllerAdvice()
export class Errors {
  @ExceptionHandler()
  refused({ bindingResult }: BindException) {
    return ResponseEntity.badRequest().body(
      bindingResult.allErrors.map(({ field, message }) => `${field ?? ''} ${message}`.trim()),
    )
  }
}

abstract class Crud<T> {
  @PostMapping()
  add(@RequestBody() body: T) {
    return show(body)
  }
}

@RestController('/orders')
export class OrderController extends Crud<NewOrder> {
  @PatchMapping()
  change(@RequestBody() changes: Partial<NewOrder>) {
    return show(changes)
  }

  @PostMapping('/checked')
  checked(@RequestBody() order: NewOrder, errors: BindingResult) {
    return show(
      order.state,
      errors.allErrors.map(({ field, code }) => `${field} ${code}`),
    )
  }
}

@RestController()
export class Requests {
  @PostMapping('/mixed')
  mixed(@RequestBody() body: Mixed) {
    return show(body)
  }

  @PostMapping('/owners')
  owners(@RequestBody() owners?: Owner[]) {
    return show(owners)
  }

  @PostMapping('/account')
  account(@RequestBody() account: Account) {
    return show(account)
  }

  @PatchMapping('/account')
  changeAccount(@RequestBody() changes: Partial<Account>) {
    return show(changes)
  }

  @PostMapping('/basket')
  basket(@Valid() @RequestBody() body: { basket: Basket; changes?: Partial<Basket> }) {
    return show(body)
  }

  @PostMapping('/keys')
  keys(@Valid() @RequestBody() _basket: Basket, errors: BindingResult) {
    return errors.allErrors.map(({ codes }) => codes.at(-2)).join()
  }

  @PostMapping('/unchecked')
  unchecked(@RequestBody() body: Unchecked) {
    return show(body)
  }

  @PostMapping('/signup')
  signUp(@ModelAttribute() signup: Signup, _model: Model) {
    return show(signup)
  }

  @Wrapped()
  @GetMapping('/shops/{shop}')
  search(
    @PathVariable() shop: Integer,
    @RequestParam() /** @maximum 50 */ limit: Integer = 20,
    @RequestParam() text: string,
    @RequestParam() sizes?: Size[],
    @RequestParam('dry-run') dryRun = false,
    @RequestHeader() userAgent?: string,
    @CookieValue() theme: 'light' | 'dark' | null = null,
  ) {
    return show(shop, limit, text, sizes, dryRun, userAgent, theme)
  }

  @GetMapping('/all')
  all(@RequestParam() filter: { from?: Date; page: Integer }, @RequestParam() raw: Record<string, string>) {
    return show(filter, raw)
  }

  @GetMapping('/codes')
  codes(@RequestParam() codes: (string | number)[]) {
    return show(codes)
  }

  @GetMapping('/hinted')
  hinted(@RequestParam('state', { type: String }) state: 'draft', @RequestParam('n', { default: '3' }) n: Integer) {
    return show(state, n)
  }

  @PostMapping('/upload')
  upload(@RequestPart() files: MultipartFile[], @RequestPart() order: Pick<NewOrder, 'state'>) {
    return show(
      files.map(({ size }) => size),
      order,
    )
  }
}

@RestController('/limited')
export class Limited {
  @InitBinder()
  restrict(binder: WebDataBinder) {
    binder.setAllowedFields('state', 'lines.sku')
  }

  @PostMapping()
  add(@RequestBody() order: NewOrder) {
    return show(order)
  }
}
