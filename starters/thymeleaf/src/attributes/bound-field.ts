import { type FormState, type Scope, selectionOf } from '../engine/scope.js'
import { readIndex } from '../expressions/members.js'
import { isNil, textOf } from '../expressions/values.js'

/** A field of a model attribute, as `*{address.city}` names it. */
export class BoundField {
  readonly objectName: string
  /** Such as `items[0].qty`; empty for the object itself. */
  readonly name: string
  readonly #scope: Scope

  constructor(expression: string, scope: Scope) {
    const [, objectName, name = ''] = /^([^.[]+)\.?(.*)$/.exec(modelPath(expression, scope) ?? '') ?? []
    if (objectName === undefined)
      throw new SyntaxError('Expected *{field} inside a th:object="${name}", or ${name.field}')
    if (isNil(scope.get(objectName))) throw new TypeError(`The model has no "${objectName}" to bind the form to`)
    this.objectName = objectName
    this.name = name.replaceAll("'", '')
    this.#scope = scope
  }

  /** `items[0].qty` becomes `items0.qty`, as in Spring. */
  get id(): string {
    return this.name.replace(/[[\]]/g, '')
  }

  get value(): unknown {
    const keys = this.name.match(/[^.[\]]+/g) ?? []
    return keys.reduce(
      (holder: unknown, key) => (isNil(holder) ? holder : readIndex(holder, key)),
      this.#scope.get(this.objectName),
    )
  }

  get text(): string {
    return this.#scope.rendering.forms?.textOf(this.objectName, this.name) ?? this.print(this.value)
  }

  /** `*` and `all` are every error of the object, `global` those of no field, and `items*` those of all that start so. */
  get errors(): ReturnType<FormState['errorsOf']> {
    const { name } = this
    const all = this.#scope.rendering.forms?.errorsOf(this.objectName) ?? []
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
    return isNil(value) ? '' : (this.#scope.rendering.format ?? textOf)(value)
  }
}

/** The model path that `${order.items[0]}` or `*{items[0]}` stands for, if the text is such a plain one. */
export function modelPath(text: string, scope: Scope): string | undefined {
  const [, kind, path] = /^([$*])\{\{?\s*([\p{L}\p{N}_$.[\]'*-]+)\s*\}?\}$/u.exec(text) ?? []
  const selection = kind === '*' ? selectionOf(scope) : undefined
  return selection ? selection.path && `${selection.path}.${path}` : path
}
