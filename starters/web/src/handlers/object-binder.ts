import type { Holder } from '../binding/assign.js'
import { BindException } from '../binding/bind-exception.js'
import type { BindTarget } from '../binding/bind-target.js'
import { TargetReader, unresolvable } from '../binding/bind-target.js'
import { isOpaque } from '../binding/declared.js'
import type { ObjectOptions } from '../binding/decorators.js'
import { describeValue, rawShapeOf } from '../binding/input-shapes.js'
import type { Shortcut } from '../binding/shortcut.js'
import { shortcutFor } from '../binding/shortcut.js'
import { WebDataBinder } from '../binding/web-data-binder.js'
import { exchangeOf } from '../http/exchange.js'
import { andThen } from '../metadata/awaitable.js'
import type { Shape, ValueDescription } from '../metadata/shapes.js'
import { parameterConstraints, validParameters } from '../validation/constraints.js'
import { applySchema } from '../validation/standard-schema.js'
import { applyConstraints, ConstraintValidator, observed } from '../validation/validator.js'
import type { Site } from './argument.js'
import { RequestBinding } from './argument.js'
/** What is common to binding a body, a part and a model attribute. */
export class ObjectBinder {
  readonly binder: WebDataBinder
  /** Nothing where data is taken as it is: for an interface, a string, bytes, or a schema. */
  readonly target: BindTarget | undefined
  readonly #site: Site
  readonly #options: ObjectOptions
  readonly #validators: WebDataBinder['validators']
  readonly #constraints: NonNullable<ReturnType<typeof parameterConstraints.find>>

  constructor(site: Site, name: string | undefined, options: ObjectOptions, usage: string, isBindable: boolean = true) {
    const { parameter, label, handler } = site
    const place = (): string | undefined => handler.bean?.place
    const isRaw =
      options.schema !== undefined ||
      (!options.type && [Object, String, Buffer, Uint8Array].includes(parameter.type as never))
    const type = [options.type].flat().find((each) => typeof each === 'function') ?? parameter.type ?? Object
    this.binder = site.binderFor(
      name ?? (isOpaque(type) ? 'body' : type.name.charAt(0).toLowerCase() + type.name.slice(1)),
      type,
    )
    this.target =
      isRaw || !isBindable
        ? undefined
        : new TargetReader(this.binder, place).read({ type: options.type, label, designType: parameter.type, usage })
    if (isRaw && !options.schema && type === Object && this.binder.restrictsFields)
      site.rules.warn(
        `The allowed and disallowed fields of @InitBinder do not apply to ${label}, whose type is not a class.`,
      )
    const isValid = validParameters.find(parameter) === true
    if (isValid && isRaw && !options.schema) {
      throw unresolvable(
        `@Valid() has nothing to check on ${label}, whose type is not a class with fields.`,
        place(),
        'Declare it as a class, or pass a schema.',
      )
    }
    this.#site = site
    this.#options = options
    this.#validators = isValid ? this.binder.validators.filter((validator) => validator.supports(type)) : []
    this.#constraints = parameterConstraints.find(parameter) ?? []
  }

  /** Nothing, if more than the constraint decorators has a say, or if the handler takes the errors. */
  shortcut(): Shortcut | undefined {
    const isPlain = this.#validators.every(({ constructor: type }) => type === ConstraintValidator)
    if (!this.target || !isPlain || this.#constraints.length > 0 || this.#site.hasBindingResult) return undefined
    return shortcutFor(this.target, this.#validators.length > 0)
  }

  /** `schema` is the one that the application gave, before any fitting to forms. */
  describe({ schema, required }: ObjectOptions): ValueDescription {
    const isValidated = this.#validators.some((validator) => validator instanceof ConstraintValidator)
    const described = describeValue(this.target, this.#constraints, required !== false, undefined, isValidated)
    const unbound: Shape = schema ? { kind: 'schema', schema } : rawShapeOf(this.#site.parameter.type)
    return this.target ? described : { ...described, shape: unbound }
  }

  /** Applies the schema, validators and constraints, then hands the errors to the handler or to the client. */
  finish(holder: Holder, binding: RequestBinding): unknown {
    const { schema } = this.#options
    if (binding.pending.length > 0 || schema) return this.#finishWithWaits(holder, binding)
    return this.#validate(holder[''], binding)
  }

  #finishWithWaits(holder: Holder, binding: RequestBinding): unknown {
    const { schema } = this.#options
    return binding.whenSettled(() =>
      schema && holder[''] !== undefined
        ? andThen(applySchema(schema, holder[''], binding.errors), (value) => this.#validate(value, binding))
        : this.#validate(holder[''], binding),
    )
  }

  #validate(value: unknown, binding: RequestBinding): unknown {
    const { errors } = binding
    errors.target = value
    applyConstraints(this.#constraints, value, undefined, undefined, undefined, binding)
    if (value !== undefined) {
      for (const validator of this.#validators) {
        const pending = validator.validate(value, errors)
        if (pending instanceof Promise) binding.pending.push(observed(pending))
      }
    }
    return binding.pending.length > 0
      ? binding.whenSettled(this.#conclude.bind(this, binding))
      : this.#conclude(binding)
  }

  #conclude({ errors, request, reply }: RequestBinding): unknown {
    if (this.#site.hasBindingResult) exchangeOf(request, reply).lastErrors = errors
    else if (errors.hasErrors()) throw new BindException(errors)
    return errors.target
  }
}
