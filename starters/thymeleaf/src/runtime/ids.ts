import type { Scope } from './scope.js'

/** Numbers the ids that repeat in one page. */
class Ids {
  readonly #counts = new Map<string, number>()

  seq(id: string): string {
    const next = this.next(id)
    this.#counts.set(id, (this.#counts.get(id) ?? 0) + 1)
    return next
  }

  next(id: string): string {
    return `${id}${(this.#counts.get(id) ?? 0) + 1}`
  }

  prev(id: string): string {
    if (!this.#counts.has(id)) throw new RangeError(`No id has been made from "${id}" yet`)
    return `${id}${this.#counts.get(id)}`
  }
}

export function idsOf({ rendering: { objects } }: Scope): Ids {
  if (!objects.has('ids')) objects.set('ids', new Ids())
  return objects.get('ids') as Ids
}
