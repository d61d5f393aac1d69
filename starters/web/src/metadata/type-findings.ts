import { type Class, StartupError } from 'vernal'
import type { Usage } from './described-types.js'

/** What is wrong with the types of an application's handlers. It is gathered from all of them, to be told at once. */
export class TypeFindings {
  readonly #problems = new Map<string, string | undefined>()
  readonly #unvalidated = new Map<Class, Usage>()
  readonly #validated = new Set<Class>()
  readonly #warnings = new Set<string>()

  get isEmpty(): boolean {
    return this.#problems.size === 0
  }

  /** `reason` follows the label, as in "cannot be bound: …". */
  refuse({ label, place }: Usage, reason: string): void {
    this.#problems.set(`${place ? `${place}: ` : ''}${label} ${reason}.`, place)
  }

  warn({ label, place }: Usage, text: string): void {
    this.#warnings.add(`${label} (${place}) ${text}.`)
  }

  /** Notes that a class with constraint decorators is bound, and whether they are applied there. */
  noteConstraints(type: Class, isValidated: boolean, usage: Usage): void {
    if (isValidated) this.#validated.add(type)
    else if (!this.#unvalidated.has(type)) this.#unvalidated.set(type, usage)
  }

  /** Throws the problems, or else gives the warnings. */
  conclude(): string[] {
    if (this.#problems.size > 0) {
      throw new StartupError({
        code: 'UNSUPPORTED_TYPE',
        problem: `These types cannot travel in a request or response:\n${Array.from(this.#problems.keys(), (line) => `- ${line}`).join('\n')}`,
        place: [...this.#problems.values()][0],
        fix: 'Use a type that is data, leave the member out with Omit<…>, or define a Converter for its class.',
      })
    }
    const unapplied = [...this.#unvalidated]
      .filter(([type]) => !this.#validated.has(type))
      .map(
        ([type, { label, place }]) =>
          `The constraint decorators of ${type.name} are never applied. Put @Valid() on ${label} (${place}) and on the way to it, or write them as doc tags.`,
      )
    return [...this.#warnings, ...unapplied]
  }
}
