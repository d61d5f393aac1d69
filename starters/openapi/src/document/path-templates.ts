import type { PathVariable, RouteDetails } from '../web-shapes.js'

export interface PathTemplate {
  /** Such as `/users/{id}`. */
  readonly text: string
  /** The route's variables, by the names that they have in the text. */
  readonly variables: ReadonlyMap<string, PathVariable>
}

/** OpenAPI forbids two paths that differ only in their variables' names, so the first one's names serve for all. */
export class PathTemplates {
  readonly #namesByOutline = new Map<string, readonly string[]>()

  of(path: RouteDetails['path']): PathTemplate {
    const variables = path.filter((piece) => typeof piece !== 'string')
    const fill = (nameOf: (variable: PathVariable) => string | undefined): string =>
      path.map((piece) => (typeof piece === 'string' ? piece : `{${nameOf(piece)}}`)).join('')
    const outline = fill(() => '')
    const names = this.#namesByOutline.get(outline) ?? namesOf(variables)
    this.#namesByOutline.set(outline, names)
    return {
      text: fill((variable) => names[variables.indexOf(variable)]),
      variables: new Map(variables.map((variable, index) => [names[index] as string, variable])),
    }
  }
}

function namesOf(variables: readonly PathVariable[]): string[] {
  const taken = new Set(variables.map(({ name }) => name))
  return variables.map(({ name }) => {
    if (name) return name
    let free = 'wildcard'
    for (let count = 2; taken.has(free); count++) free = `wildcard${count}`
    taken.add(free)
    return free
  })
}
