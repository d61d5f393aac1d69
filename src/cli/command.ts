import { type ParseArgsConfig, parseArgs } from 'node:util'
import { didYouMean } from '../diagnostics/wording.js'

export interface Command {
  readonly summary: string
  readonly help: string
  /** Resolves to the exit code. */
  run(args: readonly string[]): Promise<number>
}

/** A mistake of the user's, which needs a sentence and no stack trace. Exit code 2 is for the command line itself. */
export class CommandError extends Error {
  readonly exitCode: number

  constructor(message: string, exitCode: number = 1) {
    super(message)
    this.exitCode = exitCode
  }
}

export interface ParsedArguments {
  readonly options: Readonly<Record<string, string | boolean | undefined>>
  readonly positionals: readonly string[]
  /** `--key=value` flags that are meant for the application. */
  readonly settings: readonly string[]
}

export function parseArguments(
  args: readonly string[],
  options: NonNullable<ParseArgsConfig['options']>,
  { maxPositionals = 0, takesSettings = false }: { maxPositionals?: number; takesSettings?: boolean } = {},
): ParsedArguments {
  const { values, positionals, tokens } = parseArgs({ args: [...args], options, strict: false, tokens: true })
  const settings: string[] = []
  for (const token of tokens) {
    if (token.kind !== 'option') continue
    const known = Object.hasOwn(options, token.name) ? options[token.name] : undefined
    if (
      known?.type === 'string' &&
      (token.value === undefined || (!token.inlineValue && token.value.startsWith('--')))
    ) {
      throw new CommandError(`${token.rawName} needs a value.`, 2)
    }
    if (known?.type === 'boolean' && token.value !== undefined)
      throw new CommandError(`${token.rawName} takes no value.`, 2)
    if (known) continue
    if (!takesSettings || token.value === undefined) {
      const names = Object.keys(options).map((name) => `--${name}`)
      throw new CommandError(`Unknown option ${token.rawName}.${didYouMean(token.rawName, names)}`, 2)
    }
    settings.push(args[token.index] as string)
  }
  if (positionals.length > maxPositionals) {
    const hint = process.env.npm_command ? ' Through npm, put -- before the options.' : ''
    throw new CommandError(`Unexpected argument "${positionals[maxPositionals]}".${hint}`, 2)
  }
  return { options: values as ParsedArguments['options'], positionals, settings }
}
