import type { Class, TypeDescription } from 'vernal'
import type { Holder } from '../binding/assign.js'
import { BindException } from '../binding/bind-exception.js'
import { TargetReader, unresolvable } from '../binding/bind-target.js'
import { isOpaque } from '../binding/declared.js'
import type { ObjectOptions } from '../binding/decorators.js'
import { type Filler, lenientFiller, typedFiller } from '../binding/filler.js'
import { describeValue, rawShapeOf } from '../binding/input-shapes.js'
import type { Shortcut } from '../binding/shortcut.js'
import { hinted } from '../binding/typed/hints.js'
import { Readers } from '../binding/typed/readers.js'
import { WebDataBinder } from '../binding/web-data-binder.js'
import { exchangeOf } from '../http/exchange.js'
import { andThen } from '../metadata/awaitable.js'
import { present } from '../metadata/described-types.js'
import type { Shape, ValueDescription } from '../metadata/shapes.js'
import { parameterConstraints, validParameters } from '../validation/constraints.js'
import { applySchema } from '../validation/standard-schema.js'
import { applyConstraints, ConstraintValidator, observed } from '../validation/validator.js'
import type { ArgumentRules, Site } from './argument.js'
import { RequestBinding } from './argument.js'

/** As much of a site as binding one object needs. */
interface ObjectSite extends Pick<Site, 'handler' | 'parameter' | 'label' | 'hasBindingResult' | 'binderFor'> {
  readonly rules: Pick<ArgumentRules, 'findings' | 'warn'>
}

/** The class that converters and validators are asked about. */
export function bodyClassOf({ parameter: { type = Object, description } }: ObjectSite): Class {
  // A union of strings is JSON, where a string is the body as it is.
  return description && ['enum', 'union'].includes(present(description.type).kind) ? Object : type
}

/** As in Spring, an object is named after its class, and a list after that of its items. */
function objectNameOf(type: Class, described: TypeDescription | undefined): string {
  const inner = described && present(described)
  const named = inner?.kind === 'list' ? inner.element.name : inner?.name
  const name = isOpaque(type) ? (named?.replace(/^Partial<|\W/g, '') ?? 'body') : type.name
  return name.charAt(0).toLowerCase() + name.slice(1)
}

/** What is common to binding a body, a part and a model attribute. */
export class ObjectBinder {
  readonly binder: WebDataBinder
  /** Nothing where data is taken as it is: for bytes, a schema, or a type that says nothing. */
  readonly filler: Filler | undefined
  readonly isRequired: boolean
  /** Whether `null` is a value of its type. */
  readonly takesNull: boolean
  readonly #site: ObjectSite
  readonly #options: ObjectOptions
  readonly #validators: WebDataBinder['validators']
  readonly #constraints: NonNullable<ReturnType<typeof parameterConstraints.find>>

  constructor(
    site: ObjectSite,
    name: string | undefined,
    options: ObjectOptions,
    usage: string,
    isBindable: boolean = true,
  ) {
    const { parameter, label, handler } = site
    const place = (): string | undefined => handler.place
    const declared = parameter.description?.type
    const described = declared && !options.schema ? hinted(declared, options) : undefined
    const isBytes = !options.type && [Buffer, Uint8Array].includes(parameter.type as never)
    const isUntyped = described
      ? present(described).kind === 'any'
      : !options.type && [Object, String].includes(parameter.type as never)
    const isRaw = options.schema !== undefined || isBytes || isUntyped
    const type = [options.type].flat().find((each) => typeof each === 'function') ?? bodyClassOf(site)
    this.binder = site.binderFor(name ?? objectNameOf(type, described), type)
    const isValid = validParameters.find(parameter) === true
    this.#site = site
    this.#options = options
    this.#validators = isValid ? this.binder.validators.filter((validator) => validator.supports(type)) : []
    this.#constraints = parameterConstraints.find(parameter) ?? []
    this.isRequired = options.required ?? declared?.kind !== 'nullable'
    this.takesNull = declared?.kind === 'nullable' && declared.takesNull

    if (isRaw || !isBindable) this.filler = undefined
    else if (described) {
      const position = {
        label,
        place: parameter.description?.place,
        path: '',
        isValidated: this.#isValidated,
        above: [],
      }
      this.filler = typedFiller(new Readers(this.binder, site.rules.findings).for(present(described), position))
    } else {
      const target = new TargetReader(this.binder, place).read({
        type: options.type,
        label,
        designType: parameter.type,
        usage,
      })
      this.filler = target && lenientFiller(target)
    }
    if (isRaw && !options.schema && type === Object && this.binder.restrictsFields)
      site.rules.warn(
        `The allowed and disallowed fields of @InitBinder do not apply to ${label}, whose type is not a class.`,
      )
    if (isValid && isRaw && !options.schema) {
      throw unresolvable(
        `@Valid() has nothing to check on ${label}, whose type is not a class with fields.`,
        place(),
        'Declare it as a class, or pass a schema.',
      )
    }
  }

  /** Whether the constraint decorators apply. */
  get #isValidated(): boolean {
    return this.#validators.some((validator) => validator instanceof ConstraintValidator)
  }

  /** Nothing, if more than the constraint decorators has a say, or if the handler takes the errors. */
  shortcut(): Shortcut | undefined {
    const isPlain = this.#validators.every(({ constructor: type }) => type === ConstraintValidator)
    if (!isPlain || this.#constraints.length > 0 || this.#site.hasBindingResult) return undefined
    return this.filler?.shortcut?.(this.#validators.length > 0)
  }

  /** `schema` is the one that the application gave, before any fitting to forms. */
  describe({ schema }: ObjectOptions): ValueDescription {
    const { type, description } = this.#site.parameter
    const shape: Shape =
      this.filler?.shapeOf(this.#isValidated) ?? (schema ? { kind: 'schema', schema } : rawShapeOf(type))
    const whole: Shape = this.takesNull ? { kind: 'union', options: [shape, { kind: 'null' }] } : shape
    return {
      ...describeValue(whole, this.#constraints, this.isRequired, undefined),
      ...(description?.doc && { doc: description.doc }),
    }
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
    // A handler that takes the errors still counts on an object to go with them.
    if (this.filler && value === undefined && errors.hasErrors()) throw new BindException(errors)
    applyConstraints(this.#constraints, value, undefined, undefined, undefined, binding)
    if (value !== undefined && (value !== null || !this.takesNull)) {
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
