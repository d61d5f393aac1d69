import { subtreeOf } from '../conditions/element.js'
import type { Class } from '../config/binding/decorators.js'
import { requireReadable } from '../config/binding/fields.js'
import { KeyCatalog } from '../config/catalog.js'
import { referencedKeys } from '../config/placeholder-syntax.js'
import { ConfigProperties, ProfilesProperties } from '../config/sources/loader-properties.js'
import { lineageOf } from '../container/bean-type.js'
import { refuseStrayPrefixes, sectionOf } from '../container/bound-methods.js'
import { KERNEL } from '../container/definition.js'
import { type Annotations, annotatedMembers, annotationsOf } from '../container/metadata.js'
import { LoggingProperties } from '../logging/logging-properties.js'
import type { Discovery } from './discovery.js'
import { KernelProperties } from './kernel-properties.js'

/** Gathers the keys of everything that was discovered, so that a feature's keys stay known while it is off. */
export function buildCatalog({ components, autoConfigurations }: Discovery): KeyCatalog {
  const catalog = new KeyCatalog()
  for (const type of [KernelProperties, ConfigProperties, ProfilesProperties, LoggingProperties])
    catalog.addClass(type, KERNEL)
  const seen = new Set<Class>()
  for (const root of [...autoConfigurations, ...components]) {
    for (const { type, method, guards, identity } of subtreeOf(root, seen)) {
      for (const key of guards.flatMap(({ keys }) => keys ?? [])) catalog.addKey(key)
      for (const name of guards.flatMap(({ profiles }) => profiles ?? [])) catalog.profiles.add(name)
      const section = method && sectionOf(type, method, identity)
      if (section) catalog.addClass(section.type, identity.source, section.prefix, identity.declaration)
      if (method) continue
      refuseStrayPrefixes(type)
      catalog.addClass(type, identity.source)
      for (const { expression, options } of valuesOf(type)) {
        for (const key of referencedKeys(expression)) catalog.addKey(key, options.secret)
      }
    }
  }
  requireReadable(catalog.sections.map(({ type }) => type))
  return catalog
}

function valuesOf(type: Class): NonNullable<Annotations['value']>[] {
  const holders = [
    ...lineageOf(type).map((link) => annotationsOf(link)),
    ...annotatedMembers(type).map(({ annotations }) => annotations),
  ]
  return holders
    .flatMap((holder) => [holder, ...(holder.parameters ?? [])])
    .flatMap((annotations) => annotations?.value ?? [])
}
