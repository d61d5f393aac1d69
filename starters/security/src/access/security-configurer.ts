import { ExtensionPoint } from 'vernal'
import type { AccessRules } from './access-rules.js'

/** Adds path rules in code. Every such bean is applied, in `@Order`, after `vernal.security.rules`. */
export abstract class SecurityConfigurer extends ExtensionPoint {
  /** May be async. */
  abstract authorizeHttpRequests(rules: AccessRules): void | Promise<void>
}
