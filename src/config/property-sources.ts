import type { Entry } from './entry.js'
import { describeEntry, type PropertyOrigin } from './environment.js'
import { append } from './key-node.js'
import { MASK } from './secrets.js'
import type { Settings } from './settings.js'
import { JSON_VARIABLES } from './sources/in-memory.js'

/** One file or document, the variables, the flags or the defaults, with all that it sets. */
export interface PropertySource {
  /** Such as `config/application.yml`, `systemEnvironment` or `commandLineArgs`. */
  readonly name: string
  readonly properties: readonly PropertyOrigin[]
}

/** Shorter values of secret keys that nothing reads are mostly switches, such as `true`. */
const SHORTEST_UNREAD_SECRET = 8

/** Highest precedence first. With a key, only what each source says about that key. */
export function propertySources(settings: Settings, key?: string): PropertySource[] {
  const scrub = scrubberFor(settings)
  const entriesByRank = new Map<number, Entry[]>()
  for (const { rank, entry } of key === undefined ? settings.root.cursors : settings.peek(key).values)
    append(entriesByRank, rank, entry)
  const describe = (entry: Entry): PropertyOrigin => {
    // Resolving a secret would get it masked in the log from then on, and PWD counts as one.
    const described = describeEntry(settings, entry, !settings.isSecret(entry))
    return { ...described, value: JSON_VARIABLES.includes(entry.name) ? MASK : scrub(described.value) }
  }
  return [...entriesByRank.values()]
    .reverse()
    .map((entries) => ({ name: sourceOf(entries[0] as Entry), properties: entries.map(describe) }))
}

/** Masks the secrets that the application has not read as well, since one value may quote another. */
export function scrubberFor(settings: Settings): (text: string) => string {
  const unread = settings.root.cursors
    .map(({ entry }) => entry)
    .filter((entry) => entry.text.length >= SHORTEST_UNREAD_SECRET && !/^(OLD)?PWD$/.test(entry.name))
    .filter((entry) => settings.isSecret(entry))
    .map(({ text }) => text)
  return (text) => settings.secrets.scrub(text, unread)
}

function sourceOf({ kind, origin, secret }: Entry): string {
  if (secret) return 'configtree'
  if (origin.startsWith('command-line flag ')) return 'commandLineArgs'
  if (!origin.startsWith('environment variable ')) return origin.replace(/:\d+$/, '')
  return kind === 'variable' ? 'systemEnvironment' : origin.slice(origin.lastIndexOf(' ') + 1)
}
