import { PathMatcher, type RequestContext } from '@vernal/starter-web'
import { StartupError } from 'vernal'
import { Authentication } from '../authentication.js'
import type { METHODS, RuleSettings } from '../security-properties.js'
import type { Probes } from './probes.js'

type Method = (typeof METHODS)[number]
type Check = (user: Authentication | undefined, context: RequestContext) => boolean | Promise<boolean>

export interface Demand {
  readonly text: string
  /** `unknown` is a check of the application's, which may let strangers pass too. */
  readonly admits: 'anyone' | 'users' | 'some users' | 'unknown'
  readonly check: Check
}

/** Who may make the requests that a rule is for. Call one of its methods. */
export class AccessRule {
  /** @internal */
  demand: Demand | undefined

  /** Anyone, signed in or not. */
  permitAll(): void {
    this.demand = { text: 'nothing', admits: 'anyone', check: () => true }
  }

  denyAll(): void {
    this.demand = { text: 'what nobody has', admits: 'some users', check: () => false }
  }

  authenticated(): void {
    this.demand = { text: 'a login', admits: 'users', check: (user) => user !== undefined }
  }

  /** A user with any of the roles. */
  hasRole(...roles: string[]): void {
    this.demand = {
      text: `the role ${roles.join(' or ')}`,
      admits: 'some users',
      check: (user) => user?.hasRole(...roles) === true,
    }
  }

  /** A user with any of the authorities. */
  hasAuthority(...authorities: string[]): void {
    this.demand = {
      text: authorities.join(' or '),
      admits: 'some users',
      check: (user) => user?.hasAuthority(...authorities) === true,
    }
  }

  /** Whoever `check` gives `true` for. It may be async. */
  access(check: Check): void {
    this.demand = { text: 'that its check passes', admits: 'unknown', check }
  }
}

interface Entry {
  readonly patterns: readonly string[]
  readonly methods: readonly string[]
  readonly paths: Pick<PathMatcher, 'matches' | 'settles'>
  readonly rule: AccessRule
}

/** Why a request may not pass, or nothing if it may. */
export type Objection = (context: RequestContext) => string | undefined | Promise<string | undefined>

const EVERYTHING = '/**'

/** The application's path rules. The first that fits a request decides it. */
export class AccessRules {
  readonly #entries: Entry[] = []

  /** Adds a rule for these path patterns, or for only some methods on them. GET includes HEAD. */
  requestMatchers(paths: string | readonly string[], ...methods: Method[]): AccessRule {
    const patterns = [paths].flat()
    const rule = new AccessRule()
    const taken = methods.includes('GET') ? [...new Set([...methods, 'HEAD'])] : methods
    this.#entries.push({ patterns, methods: taken, paths: new PathMatcher(...patterns), rule })
    return rule
  }

  /** Adds the last rule. Without it, what no rule fits needs a login. */
  anyRequest(): AccessRule {
    return this.requestMatchers(EVERYTHING)
  }

  /** @internal */
  addConfigured({ paths, methods, access, roles, authorities }: RuleSettings): void {
    const rule = this.requestMatchers(paths, ...methods)
    if (access === 'permit-all') rule.permitAll()
    else if (access === 'authenticated') rule.authenticated()
    else if (access === 'deny-all') rule.denyAll()
    else if (roles.length > 0) rule.hasRole(...roles)
    else rule.hasAuthority(...authorities)
  }

  /** @internal Checks the rules. Health stays open unless a rule names it, so that a catch-all cannot fail the probes. */
  complete(probes: Probes): void {
    for (const [index, entry] of this.#entries.entries()) {
      if (!entry.rule.demand)
        throw refuse(
          `The rule for ${describe(entry)} does not say who may pass.`,
          'Call permitAll(), hasRole()… on it.',
        )
      const earlier = this.#entries.slice(0, index).find((other) => hides(other, entry))
      if (earlier) {
        const problem = `The rule for ${describe(entry)} is hidden by the rule for ${describe(earlier)}, which comes first.`
        throw refuse(problem, 'Put the narrower rule first. Those of vernal.security.rules come before those in code.')
      }
    }
    const general = this.#entries.findIndex(({ patterns }) => patterns.includes(EVERYTHING))
    const rule = new AccessRule()
    const paths = {
      matches: (context: RequestContext): boolean => probes.isHealthCheck(context),
      settles: (pattern: string): false | undefined => (probes.mayBeHealthCheck(pattern) ? undefined : false),
    }
    rule.permitAll()
    this.#entries.splice(general < 0 ? this.#entries.length : general, 0, { patterns: [], methods: [], paths, rule })
    this.anyRequest().authenticated()
  }

  /** @internal Of the rules that may decide a route's requests. The one for health is no route's of the application. */
  demandsOn(pattern: string, method: string): Demand[] {
    const ofRoutes = this.#entries.filter(({ patterns }) => patterns.length > 0)
    return mayDecide(ofRoutes, pattern, method).map(({ rule }) => rule.demand as Demand)
  }

  /** @internal The rules that may decide a route's requests, in their order. */
  describe(pattern: string, method: string, isHealthCheck: boolean): string[] {
    const entries = mayDecide(this.#entries, pattern, method)
    const forHealth = entries.findIndex(({ patterns }) => patterns.length === 0)
    const deciding =
      isHealthCheck && forHealth >= 0 ? entries.slice(0, forHealth + 1) : entries.filter((_, at) => at !== forHealth)
    return deciding.map((entry) => {
      if (entry.patterns.length === 0) return 'Checks of health are open to anyone'
      const { admits, text } = entry.rule.demand as Demand
      const name = entry === this.#entries.at(-1) ? 'The default rule' : `The rule for ${describe(entry)}`
      return `${name} ${admits === 'anyone' ? 'admits anyone' : `asks for ${text}`}`
    })
  }

  /** @internal The rule that decides one request. */
  explain(path: string, method: string): string[] {
    return mayDecide(this.#entries, path, method).map((entry) => {
      if (entry.patterns.length === 0) return 'A check of health is open to anyone.'
      if (entry === this.#entries.at(-1)) return 'No rule fits, so it needs a login.'
      return `The rule for ${describe(entry)} decides, and asks for ${entry.rule.demand?.text}.`
    })
  }

  /** @internal The rules as they stand for one route, or without a pattern for any request. */
  forRoute(pattern: string | undefined): Objection {
    const open: { entry: Entry; fitsEveryPath: boolean; objection: string }[] = []
    for (const entry of this.#entries) {
      const fits = pattern === undefined ? undefined : entry.paths.settles(pattern)
      const objection = `the rule for ${describe(entry)} asks for ${entry.rule.demand?.text}`
      if (fits !== false) open.push({ entry, fitsEveryPath: fits === true, objection })
      if (fits && entry.methods.length === 0) break
    }
    return (context) => {
      for (const { entry, fitsEveryPath, objection } of open) {
        if (entry.methods.length > 0 && !entry.methods.includes(context.request.method)) continue
        if (!fitsEveryPath && !entry.paths.matches(context)) continue
        const verdict = entry.rule.demand?.check(Authentication.of(context), context)
        if (typeof verdict === 'boolean') return verdict ? undefined : objection
        return Promise.resolve(verdict).then((late) => (late === true ? undefined : objection))
      }
      throw new Error('No access rule fits this request.')
    }
  }
}

/** The rules that fit some of a pattern's requests, up to the first that fits them all. */
function mayDecide(entries: readonly Entry[], pattern: string, method: string): Entry[] {
  const found: Entry[] = []
  for (const entry of entries) {
    const fits = (entry.methods.length === 0 || entry.methods.includes(method)) && entry.paths.settles(pattern)
    if (fits !== false) found.push(entry)
    if (fits) break
  }
  return found
}

/** Whether every request for one of the later rule's patterns fits the earlier rule. Only the plain cases are seen. */
function hides(earlier: Entry, later: Entry): boolean {
  const takesMethods =
    earlier.methods.length === 0 ||
    (later.methods.length > 0 && later.methods.every((method) => earlier.methods.includes(method)))
  const covers = (wide: string, narrow: string): boolean =>
    wide === narrow || (wide.endsWith(EVERYTHING) && `${narrow}/`.startsWith(wide.slice(0, -2)))
  return takesMethods && later.patterns.some((narrow) => earlier.patterns.some((wide) => covers(wide, narrow)))
}

function describe({ methods, patterns }: Entry): string {
  return `${methods.join(', ')} ${patterns.join(', ')}`.trim()
}

function refuse(problem: string, fix: string): StartupError {
  return new StartupError({ code: 'INVALID_SECURITY', problem, fix })
}
