import type { Source } from '../config/entry.js'
import { objectSource } from '../config/sources/in-memory.js'
import { KERNEL } from '../container/definition.js'
import { EDITIONS, type Manifest } from './manifest.js'
import type { Packages } from './packages.js'

export const KERNEL_EDITION_DEFAULTS: Manifest['editionProperties'] = {
  2: { 'vernal.config.refuse-unsafe-settings': true },
}

/** The defaults that the application's edition, and those before it, have changed. */
export function editionDefaults({ application, starters }: Packages): Source[] {
  const owners = [
    { name: KERNEL, defaults: KERNEL_EDITION_DEFAULTS },
    ...[...starters, application].map(({ name, manifest }) => ({ name, defaults: manifest?.editionProperties })),
  ]
  return EDITIONS.filter((edition) => edition <= (application.manifest?.edition ?? 1)).flatMap((edition) =>
    owners.flatMap(({ name, defaults }) => {
      const changed = defaults?.[edition]
      return changed ? [objectSource(changed, `edition ${edition}, for ${name}`)] : []
    }),
  )
}
