import { encodeLocation } from './response-entity.js'

export interface LinkOptions {
  /** Values for `{name}` that do not go into the query if they are left over. */
  readonly variables?: Readonly<Record<string, unknown>>
  print(value: unknown): string
  /** Turns a path of the application into the one that clients use. */
  localise(path: string): string
}

function dotSegmentsIn(url: string): number {
  return url.replace(/[?#].*/s, '').match(/(^|\/)(\.|%2e){1,2}(?=\/|$)/gi)?.length ?? 0
}

/** Fills in `{name}`, adds the other parameters as the query, and encodes what a URL cannot hold. */
export function buildLink(
  target: string,
  parameters: Readonly<Record<string, unknown>>,
  { variables = {}, print, localise }: LinkOptions,
): string {
  const left = new Map(Object.entries(parameters).filter(([, value]) => value !== undefined && value !== null))
  const encode = (value: unknown): string => encodeURIComponent(Buffer.from(print(value)).toString())
  const expanded = target.replace(/\{([\w$-]+)\}/g, (whole, name: string) => {
    const value = Object.hasOwn(parameters, name)
      ? parameters[name]
      : Object.hasOwn(variables, name)
        ? variables[name]
        : undefined
    left.delete(name)
    return value === undefined ? whole : encode(value)
  })
  if (dotSegmentsIn(expanded) > dotSegmentsIn(target))
    throw new TypeError(
      `A variable of ${JSON.stringify(target)} makes the path segment "." or "..", which a browser resolves however it is encoded. Put such a value in the query.`,
    )
  const [, path = '', query = '', fragment = ''] = /^([^?#]*)(\?[^#]*)?(#.*)?$/s.exec(expanded) ?? []
  const added = [...left].flatMap(([name, values]) =>
    [values].flat().map((value) => `${encodeURIComponent(name)}=${encode(value)}`),
  )
  const search = added.length === 0 ? query : `${query.length > 1 ? `${query}&` : '?'}${added.join('&')}`
  // An empty variable must not turn `/{a}/b` into a link to the host `b`.
  const isOwn = target.startsWith('/') && !target.startsWith('//')
  return encodeLocation((isOwn ? localise(path.replace(/^\/+/, '/')) : path) + search + fragment)
}
