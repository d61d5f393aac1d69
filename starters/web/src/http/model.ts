import type { BindingResult } from '../validation/binding-result.js'

/** The values that a view is rendered with. A handler may declare it as a parameter. */
export class Model {
  readonly #attributes: Record<string, unknown> = Object.create(null)
  /** @internal */
  readonly bindingResults = new Map<string, BindingResult>()
  /** @internal The attributes for which a `@ModelAttribute` method has found nothing. */
  readonly notFound = new Set<string>()
  /** @internal */
  readonly redirectAttributes: RedirectAttributes = new RedirectAttributes()

  addAttribute(name: string, value: unknown): this {
    this.#attributes[name] = value
    return this
  }

  addAllAttributes(attributes: Readonly<Record<string, unknown>>): this {
    Object.assign(this.#attributes, attributes)
    return this
  }

  containsAttribute(name: string): boolean {
    return name in this.#attributes
  }

  getAttribute(name: string): unknown {
    return this.#attributes[name]
  }

  /** The attributes themselves, not a copy. */
  asMap(): Record<string, unknown> {
    return this.#attributes
  }
}

/** What goes along with a `redirect:`. The model never does. A handler may declare it as a parameter. */
export class RedirectAttributes {
  /** @internal */
  readonly parameters = new Map<string, unknown>()
  /** @internal */
  readonly flash = new Map<string, unknown>()

  /** Fills in `{name}` in the target, or else becomes a query parameter. */
  addAttribute(name: string, value: unknown): this {
    this.parameters.set(name, value)
    return this
  }

  /** Is kept in the session, and appears once in the model of the page that is redirected to. */
  addFlashAttribute(name: string, value: unknown): this {
    this.flash.set(name, value)
    return this
  }
}
