/** Users construct replaceable parts without arguments, so each is handed its collaborators before it is used. */
export class Supplied<T> {
  readonly #byPart = new WeakMap<object, T>()

  to<Part extends object>(part: Part, collaborators: T): Part {
    this.#byPart.set(part, collaborators)
    return part
  }

  of(part: object): T {
    const collaborators = this.#byPart.get(part)
    if (collaborators) return collaborators
    throw new Error(`This ${part.constructor.name} is not in use. Return it from a WebMvcRegistrations bean.`)
  }
}
