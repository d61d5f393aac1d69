import { referencedKeys } from '../config/placeholder-syntax.js'
import type { BeanDecorator } from '../container/bean-decorators.js'
import { allOf, noneOf } from './composite-conditions.js'
import { guarding, quoted, toGuard, type Verdict } from './condition.js'

function onPackage(specifier: string): BeanDecorator {
  return guarding({ label: specifier, check: (situation) => situation.checkPackage(specifier) })
}

function relabel(label: string, decorator: BeanDecorator): BeanDecorator {
  return guarding({ ...toGuard(decorator), label })
}

/**
 * Matches if each package is installed, and declared by the application or one of its starters.
 * `'package#Export'` also loads the package and looks for that export.
 */
export function ConditionalOnClass(...specifiers: string[]): BeanDecorator {
  return relabel(`@ConditionalOnClass(${quoted(specifiers)})`, allOf(...specifiers.map(onPackage)))
}

/** Matches if `@ConditionalOnClass` would match for none of the packages. */
export function ConditionalOnMissingClass(...specifiers: string[]): BeanDecorator {
  return relabel(`@ConditionalOnMissingClass(${quoted(specifiers)})`, noneOf(...specifiers.map(onPackage)))
}

/** Matches if each location, such as `classpath:schema.sql`, exists. A location may have placeholders. */
export function ConditionalOnResource(...locations: string[]): BeanDecorator {
  return guarding({
    label: `@ConditionalOnResource(${quoted(locations)})`,
    keys: locations.flatMap(referencedKeys),
    check({ environment, resources }): Verdict {
      const resolved = locations.map((location) => environment.resolvePlaceholders(location))
      const missing = resolved.filter((location) => !resources.find(location))
      if (missing.length === 0) return { match: true, reason: `found ${resolved.join(', ')}` }
      const paths = missing.map((location) => location.replace(/^classpath:\/?/, 'resources/').replace(/^file:/, ''))
      return { match: false, reason: `there is no ${missing.join(' or ')}`, fix: `Create ${paths.join(' and ')}.` }
    },
  })
}

/** Matches if a web starter is installed, and `vernal.main.web-application-type` is not `none`. */
export function ConditionalOnWebApplication(): BeanDecorator {
  return guarding({ label: '@ConditionalOnWebApplication()', check: ({ web }) => web })
}

/** Matches if `@ConditionalOnWebApplication` would not. */
export function ConditionalOnNotWebApplication(): BeanDecorator {
  return relabel('@ConditionalOnNotWebApplication()', noneOf(ConditionalOnWebApplication()))
}
