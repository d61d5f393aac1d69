import type { SchemaObject } from 'openapi3-ts/oas31'

export type Direction = 'input' | 'output'

interface Component {
  readonly name: string
  readonly direction: Direction
  schema: SchemaObject
}

/** Stands for a component until all are known and can be named. A pointer into it may follow. */
const PROVISIONAL = /^component:(\d+)/

/** The document's named schemas. Equal ones of one name are merged, and different ones are told apart. */
export class Components {
  readonly #all: Component[] = []

  /** The reference comes first, so that a schema can contain itself. */
  reserve(name: string, direction: Direction): { readonly $ref: string; define(schema: SchemaObject): void } {
    const component: Component = { name: name.replace(/[^\w.-]/g, '_') || 'Schema', direction, schema: {} }
    return {
      $ref: `component:${this.#all.push(component) - 1}`,
      define: (schema) => void Object.assign(component, { schema }),
    }
  }

  /** Names the components, and gives a copy of `user` that refers to them by those names. */
  finish<T>(user: T): { readonly user: T; readonly schemas: Record<string, SchemaObject> } {
    const names = this.#names()
    const schemas = Object.fromEntries(
      this.#all
        .map(({ schema }, index) => [names[index] as string, schema] as const)
        .sort(([a], [b]) => a.localeCompare(b, 'en')),
    )
    return JSON.parse(withReferences({ user, schemas }, (index) => `#/components/schemas/${names[index]}`))
  }

  /** For each component, the index of the first that equals it. Groups are split until their references agree too. */
  #firstEquals(): number[] {
    let groups = this.#all.map(() => 0)
    for (;;) {
      const firsts = new Map<string, number>()
      const split = this.#all.map(({ name, schema }, index) => {
        const key = withReferences([groups[index], name, schema], (other) => `group:${groups[other]}`)
        if (!firsts.has(key)) firsts.set(key, index)
        return firsts.get(key) as number
      })
      if (split.every((group, index) => group === groups[index])) return split
      groups = split
    }
  }

  /** Where a class reads and writes differently, the response keeps the name. */
  #names(): string[] {
    const groups = this.#firstEquals()
    const outputs = new Set(groups.filter((_group, index) => this.#all[index]?.direction === 'output'))
    const outputNames = new Set([...outputs].map((group) => this.#all[group]?.name))
    const declared = new Set(this.#all.map(({ name }) => name))
    const names = new Map<number, string>()
    const taken = new Set<string>()
    for (const group of new Set(groups)) {
      const { name } = this.#all[group] as Component
      const base = !outputs.has(group) && outputNames.has(name) ? `${name}Input` : name
      let free = base
      for (let count = 2; taken.has(free) || (free !== name && declared.has(free)); count++) free = `${base}${count}`
      taken.add(free)
      names.set(group, free)
    }
    return groups.map((group) => names.get(group) as string)
  }
}

function withReferences(value: unknown, referenceTo: (index: number) => string): string {
  return JSON.stringify(value, (key, item: unknown) =>
    key === '$ref' && typeof item === 'string' ? item.replace(PROVISIONAL, (_all, index) => referenceTo(+index)) : item,
  )
}
