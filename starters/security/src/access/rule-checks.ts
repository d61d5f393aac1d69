import { type Application, type Logger, StartupError } from 'vernal'
import type { RuleSettings } from '../security-properties.js'

const RULE_KEY = /security[._]rules[\W_]+\d+[\W_]+([a-z-]+)/i
const FIELDS = ['paths', 'methods', 'access', 'roles', 'authorities']

/** Elsewhere an unknown key is only a warning, but `method` for `methods` would open every method. */
export function checkConfiguredRules(
  rules: readonly RuleSettings[],
  { settings, environment }: Application,
  logger: Logger,
): void {
  if (rules.length === 0) return
  for (const { name, origin } of settings.sources().flatMap(({ properties }) => properties)) {
    const field = /^(vernal|spring)/i.test(name) ? RULE_KEY.exec(name)?.[1]?.toLowerCase() : undefined
    if (field === undefined || FIELDS.includes(field)) continue
    const fix = `Use only ${FIELDS.join(', ')}.`
    throw new StartupError({ code: 'INVALID_SECURITY', problem: `${name} is no part of a rule.`, place: origin, fix })
  }
  const contextPath = environment.get('server.context-path')?.replace(/\/$/, '')
  for (const path of contextPath ? rules.flatMap(({ paths }) => paths) : []) {
    if (path.startsWith(`${contextPath}/`))
      logger.warn(`The rule for ${path} starts with the context path, but rules are relative to that.`)
  }
}
