import { didYouMean } from '../diagnostics/wording.js'
import { pathOf } from './aliases.js'
import type { Entry, Source } from './entry.js'
import { flatId, formatKey, isVariableName, MAX_NESTING } from './key.js'
import { append, type Cursor, KeyNode } from './key-node.js'
import {
  PlaceholderError,
  parseTemplate,
  referencedKeys,
  solePlaceholder,
  type Template,
} from './placeholder-syntax.js'
import { ConfigurationError, collectProblems, showValue } from './problems.js'
import { namesIn } from './public-names.js'
import { randomValue } from './random-values.js'
import type { Secrets } from './secrets.js'

const MAX_RESOLVED_LENGTH = 1024 * 1024
/** A shell's `${NAME-default}` and its kin, which look like keys. */
const WITHOUT_COLON = /^([A-Z_][A-Z0-9_]*)([-+?=])(.*)$/s

/** A value with its placeholders filled in. */
export interface Resolved {
  readonly text: string
  readonly secret: boolean
  /** Where it was set, followed by where its placeholders' values were. */
  readonly origin: string
}

interface Expansion {
  secret: boolean
  readonly origins: Set<string>
}

/** All sources in order of precedence: looks keys up and fills in placeholders. */
export class Settings {
  readonly root: KeyNode
  readonly secrets: Secrets
  /** The keys that code has asked for by name, which therefore are not typos. */
  readonly requestedKeys = new Set<string>()
  /** The variables that were imported as documents, and so may hold any secret. */
  readonly #importedVariables: ReadonlySet<string>
  /** A value is resolved once, so `${random.uuid}` is the same for every reader of its key. */
  readonly #resolved = new Map<Entry, Resolved>()
  readonly #byVariableName = new Map<string, Cursor[]>()

  constructor(sources: readonly Source[], secrets: Secrets, importedVariables: ReadonlySet<string> = new Set()) {
    this.#importedVariables = importedVariables
    this.root = KeyNode.of(sources)
    this.secrets = secrets
    for (const cursor of this.root.cursors) {
      const { name, path } = cursor.entry
      if (isVariableName(name)) append(this.#byVariableName, name, { ...cursor, at: path.length })
    }
  }

  node(key: string): KeyNode {
    this.requestedKeys.add(key)
    return this.peek(key)
  }

  /** Does not count as reading. `DB_URL` means that very variable, so `db.url: ${DB_URL}` does not refer to itself. */
  peek(key: string): KeyNode {
    return isVariableName(key) ? new KeyNode(this.#byVariableName.get(key) ?? []) : this.root.at(pathOf(key))
  }

  /** The entry that wins for a key. Map keys may differ in case alone, so an exact spelling is preferred. */
  find(key: string): Entry | undefined {
    const values = this.node(key).values
    const winners = values.filter(({ rank }) => rank === values.at(-1)?.rank)
    return (winners.findLast(({ entry }) => entry.name === key) ?? winners.at(-1))?.entry
  }

  isSecret(entry: Entry): boolean {
    return (
      entry.secret === true ||
      this.#importedVariables.has(entry.name) ||
      this.secrets.isSecretKey(formatKey(entry.path))
    )
  }

  /** @throws ConfigurationError when a placeholder is unresolved or circular. */
  resolve(entry: Entry): Resolved {
    try {
      return this.#resolve(entry, [])
    } catch (error) {
      if (!(error instanceof PlaceholderError)) throw error
      const value = entry.path.length === 0 ? undefined : showValue(entry.text, this.#hidesText(entry))
      throw new ConfigurationError([{ key: entry.name, value, origin: entry.origin, reason: error.message }])
    }
  }

  tryResolve(entry: Entry): Resolved | undefined {
    return collectProblems([], () => this.resolve(entry))
  }

  /** Whether the text has a placeholder such as `${DB_PASSWORD:default}`, whose default is a secret too. */
  mentionsSecret(entry: Entry): boolean {
    return entry.text.includes(':') && referencedKeys(entry.text).some((key) => this.secrets.isSecretKey(key))
  }

  /** Whether an entry's unresolved text may hold a secret. A bare `${DB_PASSWORD}` only names one. */
  #hidesText(entry: Entry): boolean {
    if (entry.isShell && referencedKeys(entry.text).some((key) => WITHOUT_COLON.test(key))) return true
    return (this.isSecret(entry) || this.mentionsSecret(entry)) && !/^\$\{[\w.-]+\}$/.test(entry.text)
  }

  #resolve(entry: Entry, trail: readonly Entry[]): Resolved {
    const known = this.#resolved.get(entry)
    if (known) return known
    if (entry.binary) throw new PlaceholderError(`${entry.origin} is not UTF-8 or UTF-16 text`)
    if (trail.includes(entry)) {
      const circle = [...trail.slice(trail.indexOf(entry)), entry].map(({ name }) => name)
      throw new PlaceholderError(`its placeholders go round in a circle: ${circle.join(' → ')}`)
    }
    if (trail.length > MAX_NESTING) throw new PlaceholderError(`placeholders are nested more than ${MAX_NESTING} deep`)

    const expansion: Expansion = { secret: this.isSecret(entry), origins: new Set() }
    const isPlain = entry.literal || !entry.text.includes('${')
    const text = isPlain ? entry.text : this.#expand(parseTemplate(entry.text), [...trail, entry], expansion)
    if (expansion.secret) this.secrets.remember(text)
    const key = formatKey(entry.path)
    this.secrets.rememberNames([key, ...namesIn(flatId(key), text, expansion.secret)])
    const through = expansion.origins.size > 0 ? `, from ${[...expansion.origins].join(' and ')}` : ''
    const resolved = { text, secret: expansion.secret, origin: entry.origin + through }
    this.#resolved.set(entry, resolved)
    return resolved
  }

  #expand(template: Template, trail: readonly Entry[], expansion: Expansion): string {
    let text = ''
    for (const part of template) {
      if (typeof part === 'string') text += part
      else {
        const name = this.#expand(part.name, trail, expansion).trim()
        expansion.secret ||= this.secrets.isSecretKey(name)
        const value =
          this.#shellValueOf(name, part.fallback, trail, expansion) ??
          this.#valueOf(name, trail, expansion) ??
          this.#fallbackOf(name, part.fallback, trail, expansion)
        if (value === undefined) throw this.#unresolved(name, trail)
        text += value
      }
      if (text.length > MAX_RESOLVED_LENGTH) throw new PlaceholderError('its placeholders expand to more than 1 MiB')
    }
    return text
  }

  #fallbackOf(
    name: string,
    fallback: Template | undefined,
    trail: readonly Entry[],
    expansion: Expansion,
  ): string | undefined {
    const text = fallback && this.#expand(fallback, trail, expansion)
    const [, variable, sign, rest = ''] = (trail.at(-1)?.isShell && WITHOUT_COLON.exec(name)) || []
    // `${API-KEY:none}` is a key and its default, but the colon in `${URL-http://host}` belongs to the shell's default.
    const isKey = sign === '-' && /^[a-z][\w.-]*$/i.test(rest) && text !== undefined && !text.startsWith('//')
    if (variable === undefined || isKey) return text
    throw new PlaceholderError(
      `\${${variable}${sign}…} is read as the name of a key, which is not set. For the shell's meaning, write \${${variable}:${sign === '=' ? '-' : sign}…}`,
    )
  }

  /** In a .env file, `${NAME:-default}`, `${NAME:+other}` and `${NAME:?message}`, for which empty is not set. */
  #shellValueOf(
    name: string,
    fallback: Template | undefined,
    trail: readonly Entry[],
    expansion: Expansion,
  ): string | undefined {
    const holder = trail.at(-1) as Entry
    const [first, ...others] = fallback ?? []
    if (!holder.isShell || !/^\w+$/.test(name) || typeof first !== 'string' || !/^[-+?=]/.test(first)) return undefined
    // PORT=${PORT:-8080} is read only where no variable overrides it.
    const value = this.find(name) === holder ? undefined : this.#valueOf(name, trail, expansion)
    const rest = (): string => this.#expand([first.slice(1), ...others], trail, expansion)
    if (first.startsWith('+')) return value ? rest() : ''
    if (value || first.startsWith('-')) return value || rest()
    if (first.startsWith('='))
      throw new PlaceholderError(`a placeholder cannot set the variable ${name}. Write \${${name}:-…} for a default`)
    throw new PlaceholderError(`the variable ${name} must be set${this.isSecret(holder) ? '' : `: ${rest()}`}`)
  }

  #valueOf(name: string, trail: readonly Entry[], expansion: Expansion): string | undefined {
    const entry = this.find(name)
    if (!entry) return randomValue(name)
    const { text, secret } = this.#resolve(entry, trail)
    expansion.secret ||= secret
    expansion.origins.add(entry.origin)
    return text
  }

  #unresolved(name: string, trail: readonly Entry[]): PlaceholderError {
    const holder = trail.at(-1) as Entry
    const inside = trail.length > 1 ? ` in ${holder.name} (${holder.origin})` : ''
    // In a generated password, what stands between `${` and `}` is part of the secret.
    if (
      this.isSecret(holder) &&
      !solePlaceholder(holder.text) &&
      !/^[A-Z]+(_[A-Z0-9]+)+$|^[a-z-]+(\.[a-z-]+)+$/.test(name)
    ) {
      return new PlaceholderError(`a placeholder${inside} has no value. If "\${" is part of the text, write "\\\${"`)
    }
    const suggestion = didYouMean(
      name,
      this.root.cursors.map(({ entry }) => entry.name),
    )
    const what = isVariableName(name) ? 'the variable' : 'the key'
    return new PlaceholderError(
      `\${${name}}${inside} has no value. Set ${what} ${name}, or give a default: \${${name}:default}.${suggestion}`,
    )
  }
}
