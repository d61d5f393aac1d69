import { splitFieldPath } from '@vernal/starter-web'
import { readIndex } from '../values/members.js'
import { isNil, textOf } from '../values/values.js'
import { type FormState, type Scope, selectionOf } from './scope.js'

/** A field of a model attribute, as `*{address.city}` names it. */
export class BoundField {
  /** Such as `items[0].qty`; empty for the object itself. */
  readonly name: string
  readonly #variable: string
  readonly #object: unknown
  /** The object's name in the model, under which its formats and errors are known. A local object has none. */
  readonly #modelName: string | undefined
  readonly #scope: Scope

  constructor(variable: string, name: string, scope: Scope) {
    const object = scope.get(variable)
    if (isNil(object)) throw new TypeError(`The model has no "${variable}" to bind the form to`)
    const { variables } = scope.rendering
    this.name = name
    this.#variable = variable
    this.#object = object
    // A fragment's parameter or th:with may have given the object another name.
    this.#modelName =
      variables[variable] === object ? variable : Object.keys(variables).find((key) => variables[key] === object)
    this.#scope = scope
  }

  static parse(expression: string, scope: Scope): BoundField {
    const [, variable, name = ''] = /^([^.[]+)\.?(.*)$/.exec(modelPath(expression, scope) ?? '') ?? []
    if (variable === undefined)
      throw new SyntaxError('Expected *{field} inside a th:object="${name}", or ${name.field}')
    return new BoundField(variable, name.replace(/\[(['"])(.*?)\1\]/g, '[$2]'), scope)
  }

  get value(): unknown {
    return splitFieldPath(this.name).reduce(step, this.#object)
  }

  /** Whether what was typed could not be converted, so that the value is not it. */
  get isMismatched(): boolean {
    return this.errors.some(({ bindingFailure }) => bindingFailure)
  }

  get text(): string {
    const known = this.#modelName && this.#scope.rendering.options.forms?.textOf(this.#modelName, this.name)
    return known || (this.isMismatched ? '' : this.print(this.value))
  }

  /** Another value, or one of the field's items, in the field's format. */
  textFor(value: unknown): string {
    if (isNil(value)) return ''
    const { forms } = this.#scope.rendering.options
    return (this.#modelName && forms?.textOf(this.#modelName, this.name, value)) || this.print(value)
  }

  /** A misspelt name would otherwise give a control that is always empty, and whose input is dropped. */
  assertExists(): void {
    if (this.name === '') throw new SyntaxError(`Expected a field of "${this.#variable}", and not the object itself`)
    let holder = this.#object
    for (const key of splitFieldPath(this.name)) {
      if (hasFixedFields(holder) && !(key in holder))
        throw new TypeError(`${holder.constructor.name} has no field "${key}"`)
      holder = step(holder, key)
    }
  }

  /** `*` and `all` are every error of the object, `global` those of no field, and `items*` those of all that start so. */
  get errors(): ReturnType<FormState['errorsOf']> {
    const { name } = this
    const all = (this.#modelName && this.#scope.rendering.options.forms?.errorsOf(this.#modelName)) || []
    if (name === '*' || name === 'all') return all
    return all.filter(({ field }) =>
      name === '' || name === 'global'
        ? field === undefined
        : name.endsWith('*')
          ? field?.startsWith(name.slice(0, -1))
          : field === name,
    )
  }

  print(value: unknown): string {
    return isNil(value) ? '' : (this.#scope.rendering.options.format ?? textOf)(value)
  }
}

function step(holder: unknown, key: string): unknown {
  return isNil(holder) ? holder : readIndex(holder, key)
}

/** An instance of a class, unlike a collection or a plain object, to which any key may be added. */
function hasFixedFields(holder: unknown): holder is object {
  if (typeof holder !== 'object' || holder === null || Symbol.iterator in holder) return false
  return ![null, Object.prototype].includes(Object.getPrototypeOf(holder))
}

/** `items[0].qty` becomes `items0.qty`, as in Spring. An id may have no white space. */
export function idFromName(name: string): string {
  return name.replace(/[[\]]/g, '').replace(/\s/g, '-')
}

/** The name of the form's object, also inside a nested `th:object`. */
export function formVariableOf(scope: Scope): string | undefined {
  return selectionOf(scope)?.path?.replace(/[.[].*$/, '')
}

/** The model path that `${order.items[0]}` or `*{items[0]}` stands for, if the text is such a plain one. */
export function modelPath(text: string, scope: Scope): string | undefined {
  const [, kind, path] = /^([$*])\{\{?\s*((?:[\p{L}\p{N}_$.*-]|\[[^[\]]+\])+)\s*\}?\}$/u.exec(text) ?? []
  const selection = kind === '*' ? selectionOf(scope) : undefined
  return selection ? selection.path && `${selection.path}.${path}` : path
}
