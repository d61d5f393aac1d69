import { splitFieldPath, valueAt } from './field-path.js'
import type { MessageCodesResolver } from './message-codes.js'

/** More would only make the response to a hostile request large. */
const MAX_ERRORS = 1000

/** Something wrong with a bound object, or with one of its fields. */
export interface ObjectError {
  readonly objectName: string
  /** Such as `email` or `items[0].qty`. An error of the whole object has none. */
  readonly field: string | undefined
  readonly rejectedValue: unknown
  /** `typeMismatch`, or a constraint's name such as `NotBlank`. */
  readonly code: string
  /** The message keys that were tried. */
  readonly codes: readonly string[]
  /** In the request's language, if a bundle has one of the codes. */
  readonly message: string
  /** Whether the text could not be converted at all. */
  readonly bindingFailure: boolean
}

export interface Rejection {
  readonly field?: string | undefined
  readonly code: string
  readonly message?: string | undefined
  readonly value?: unknown
  readonly fieldType?: string | undefined
  /** A constraint's settings, which fill in `{min}` and the like. */
  readonly attributes?: Readonly<Record<string, unknown>> | undefined
  readonly bindingFailure?: boolean
}

export interface ErrorWording {
  readonly codes: MessageCodesResolver
  /** A bundle's text for a key, if it has one. */
  message(code: string, args: readonly unknown[]): string | undefined
  /** A default message in the request's language, if it is a built-in one. `isOurs` says that it must be. */
  translate(message: string, isOurs: boolean): string
}

/** The errors found in binding and validating one object. Declare it right after that parameter, to handle them yourself. */
export class BindingResult<T = unknown> {
  readonly objectName: string
  /** The bound object. A field that could not be converted has its default. */
  target: T
  readonly #errors: ObjectError[] = []
  readonly #wording: ErrorWording

  /** @internal */
  constructor(objectName: string, target: T, wording: ErrorWording) {
    this.objectName = objectName
    this.target = target
    this.#wording = wording
  }

  get allErrors(): readonly ObjectError[] {
    return this.#errors
  }

  get globalErrors(): ObjectError[] {
    return this.#errors.filter(({ field }) => field === undefined)
  }

  get fieldErrors(): ObjectError[] {
    return this.#errors.filter(({ field }) => field !== undefined)
  }

  hasErrors(): boolean {
    return this.#errors.length > 0
  }

  hasFieldErrors(field?: string): boolean {
    return field === undefined ? this.fieldErrors.length > 0 : this.getFieldError(field) !== undefined
  }

  getFieldError(field: string): ObjectError | undefined {
    return this.#errors.find((error) => error.field === field)
  }

  /** What the user typed if it was rejected, and otherwise the bound value. */
  getFieldValue(field: string): unknown {
    const error = this.getFieldError(field)
    if (error) return error.rejectedValue
    return valueAt(this.target, splitFieldPath(field))
  }

  /** Adds an error of the whole object. */
  reject(code: string, defaultMessage?: string): void {
    this.add({ code, message: defaultMessage })
  }

  /** Adds an error of one field. */
  rejectValue(field: string, code: string, defaultMessage?: string): void {
    this.add({ field, code, message: defaultMessage, value: this.getFieldValue(field) })
  }

  /** @internal */
  add({ field, code, message = code, value, fieldType, attributes, bindingFailure = false }: Rejection): void {
    if (this.#errors.length >= MAX_ERRORS) return
    const { objectName } = this
    const wording = this.#wording
    const codes = wording.codes.resolveMessageCodes(code, objectName, field, fieldType)
    // As in Spring: {0} is the field's label, and the constraint's settings follow in the order of their names.
    const settings = Object.entries(attributes ?? {}).sort(([a], [b]) => (a < b ? -1 : 1))
    const label = field && (wording.message(`${objectName}.${field}`, []) ?? wording.message(field, []) ?? field)
    const args = [label ?? objectName, ...settings.map(([, setting]) => setting)]
    const fillIn = (text: string): string =>
      attributes
        ? text.replace(/\{([\w.-]+)\}/g, (whole, name) =>
            Object.hasOwn(attributes, name) ? String(attributes[name]) : whole,
          )
        : text
    // Only a constraint's own message may name a key. Any other may hold a user's text.
    const key = attributes && /^\{([\w.-]+)\}$/.exec(message)?.[1]
    // A doc tag's format has no decorator, whose message could be the application's.
    const isFormat = code === 'Format' && attributes !== undefined && message.startsWith('must be ')
    let text: string | undefined
    for (const each of key ? [...codes, key] : codes) text ??= wording.message(each, args)
    this.#errors.push({
      objectName,
      field,
      rejectedValue: value,
      code,
      codes,
      message: fillIn(text ?? wording.translate(message, bindingFailure || isFormat)),
      bindingFailure,
    })
  }
}
