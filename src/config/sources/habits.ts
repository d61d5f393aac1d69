import type { Settings } from '../settings.js'
import type { ApplicationArguments } from './command-line.js'

/** Warns of what would work elsewhere, and here means something else or nothing. */
export function habitWarnings(settings: Settings, args: ApplicationArguments): string[] {
  const tooLate = ['name', 'location', 'additional-location']
    .flatMap((name) => settings.node(`vernal.config.${name}`).cursors)
    .filter(({ entry }) => entry.kind === 'file')
    .map(
      ({ entry }) =>
        `${entry.name} (${entry.origin}) has no effect in a file, since it decides which files are read. Set it by flag or variable, or use vernal.config.import.`,
    )

  const shellDefaults = settings.root.cursors
    .filter(
      ({ entry }) =>
        !entry.literal &&
        !entry.isShell &&
        !entry.origin.startsWith('environment') &&
        /(?<!\\)\$\{[A-Z_][A-Z0-9_]*:-(?!1\})/.test(entry.text),
    )
    .map(
      ({ entry }) =>
        `${entry.name} (${entry.origin}) has a default that starts with "-". Write \${NAME:default}, not the shell's \${NAME:-default}; for a negative number, \${NAME: -5}.`,
    )

  const systemProperties = args.nonOptionArgs
    .flatMap((arg) => /^-D([\w.-]+)=/.exec(arg)?.[1] ?? [])
    .map((key) => `-D${key} is Java's way to set a key. Write --${key}=… instead.`)

  return [...tooLate, ...shellDefaults, ...systemProperties]
}
