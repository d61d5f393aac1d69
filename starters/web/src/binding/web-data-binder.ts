import type { Class } from 'vernal'
import type { Conversion } from '../conversion/built-in.js'
import { ConversionService, customConversion } from '../conversion/conversion-service.js'
import type { Formatter, TypeDescriptor } from '../conversion/converters.js'
import { DefaultMessageCodesResolver, type MessageCodesResolver } from '../validation/message-codes.js'
import { ConstraintValidator, type Validator } from '../validation/validator.js'

/** How one parameter is bound. It is set up once, at start-up, by the initializer and then by `@InitBinder` methods. */
export class WebDataBinder {
  /** The name of the parameter or model attribute. */
  readonly objectName: string
  readonly targetType: Class
  conversionService: ConversionService = new ConversionService()
  messageCodesResolver: MessageCodesResolver = new DefaultMessageCodesResolver()
  validators: readonly Validator[] = [new ConstraintValidator()]
  /** How long `items[n]` may make a list. */
  autoGrowCollectionLimit: number = 256
  #allowed: RegExp | undefined
  #disallowed: RegExp | undefined
  readonly #formatters: { formatter: Formatter; fields: readonly string[] }[] = []

  constructor(objectName: string, targetType: Class) {
    this.objectName = objectName
    this.targetType = targetType
  }

  /** Binds only these fields and what is below them. Write them without indexes, as in `items.qty`; `*` is any text. */
  setAllowedFields(...fields: string[]): void {
    this.#allowed = matcherFor(fields)
  }

  /** Never binds these fields, or anything below them. */
  setDisallowedFields(...fields: string[]): void {
    this.#disallowed = matcherFor(fields)
  }

  addValidators(...validators: Validator[]): void {
    this.validators = [...new Set([...this.validators, ...validators])]
  }

  /** Uses a formatter for the named fields, or else for every value of its type. */
  addCustomFormatter(formatter: Formatter, ...fields: string[]): void {
    this.#formatters.unshift({ formatter, fields })
  }

  /** @internal */
  get restrictsFields(): boolean {
    return Boolean(this.#allowed ?? this.#disallowed)
  }

  /** @internal Whether fields must be told apart by their whole path. */
  get dependsOnPaths(): boolean {
    return this.restrictsFields || this.#formatters.some(({ fields }) => fields.length > 0)
  }

  /** @internal */
  allows(path: string): boolean {
    return this.#allowed?.test(path) !== false && !this.forbids(path)
  }

  /** @internal */
  forbids(path: string): boolean {
    return this.#disallowed?.test(path) === true
  }

  /** @internal */
  conversionFor(target: TypeDescriptor, path: string): Conversion | undefined {
    const own = this.#formatters.find(({ formatter, fields }) =>
      fields.length > 0 ? fields.includes(path) : formatter.targetType === target.type,
    )
    return own ? customConversion(own.formatter, target) : this.conversionService.conversionFor(target)
  }
}

function matcherFor(fields: readonly string[]): RegExp {
  const sources = fields.map((field) =>
    field
      .replace(/\[[^\]]*\]/g, '')
      .replace(/[^\w*]/g, '\\$&')
      .replaceAll('*', '.*'),
  )
  return new RegExp(`^(${sources.join('|')})(\\.|$)`, 'i')
}

/** Sets up every `WebDataBinder`. The default gives it the application's conversion service, validators and codes. */
export abstract class WebBindingInitializer {
  abstract initBinder(binder: WebDataBinder): void
}
