import { type BoundProperties, describeBound } from '../config/binding/describe-bound.js'
import type { PropertyOrigin } from '../config/environment.js'
import { type PropertySource, propertySources, scrubberFor } from '../config/property-sources.js'
import type { BeanDefinition } from '../container/definition.js'
import type { Configured } from './configure.js'
import { explainAllKeys, type KeyExplanation } from './key-report.js'

/** Every setting and where it came from, for tools that inspect an application. Secrets are masked throughout. */
export interface SettingsReport {
  /** What each source sets, highest precedence first. With a key, only that key, in any of its spellings. */
  sources(key?: string): PropertySource[]
  /** Every declared key, and every other one that a file, flag or `@Value` mentions. */
  keys(): KeyExplanation[]
  /** The properties beans that are in use. */
  boundProperties(): BoundProperties[]
}

export function reportOn(configured: Configured, created: () => readonly [BeanDefinition, unknown][]): SettingsReport {
  const { settings } = configured
  return {
    sources: (key) => propertySources(settings, key),
    keys: () => withoutSecrets(configured, explainAllKeys(configured)),
    boundProperties: () =>
      created().flatMap(([{ name, section }, bean]) =>
        section ? { beanName: name, ...describeBound(settings, section, bean) } : [],
      ),
  }
}

/** A variable with a harmless name may be what a secret key's placeholder reads. */
export function withoutSecrets({ settings }: Configured, keys: readonly KeyExplanation[]): KeyExplanation[] {
  const scrub = scrubberFor(settings)
  const scrubbed = (each: PropertyOrigin): PropertyOrigin => ({ ...each, value: scrub(each.value) })
  return keys.map((key) => ({ ...key, values: key.values.map(scrubbed), overrode: key.overrode.map(scrubbed) }))
}
