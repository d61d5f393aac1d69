import { entryNamed, type Source } from '../entry.js'

/** The command line, split into `--name=value` options and the rest. Everything after `--` is the rest. */
export class ApplicationArguments {
  /** The arguments as they were given. */
  readonly sourceArgs: readonly string[]
  /** The arguments that are not options. */
  readonly nonOptionArgs: readonly string[]
  /** The values of each option, in order. An option without `=` has none. */
  readonly options: ReadonlyMap<string, readonly string[]>

  constructor(args: readonly string[]) {
    const options = new Map<string, string[]>()
    const rest: string[] = []
    const end = args.includes('--') ? args.indexOf('--') : args.length
    for (const arg of args.slice(0, end)) {
      const [, name, value] = /^--([^=]+)(?:=(.*))?$/s.exec(arg) ?? []
      if (name === undefined) rest.push(arg)
      else options.set(name, [...(options.get(name) ?? []), ...(value === undefined ? [] : [value])])
    }
    this.sourceArgs = [...args]
    this.nonOptionArgs = [...rest, ...args.slice(end + 1)]
    this.options = options
  }
}

/** An option without a value is a switch, so it reads as `true`. */
export function flagSource({ options }: ApplicationArguments): Source {
  return [...options].flatMap(([name, values]) => {
    const origin = `command-line flag --${name}`
    if (values.length === 0) return [entryNamed(name, { text: 'true', origin, kind: 'flag', bare: true })]
    return values.map((text) => entryNamed(name, { text, origin, kind: 'flag' }))
  })
}
