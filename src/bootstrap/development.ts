import type { Source } from '../config/entry.js'
import { objectSource } from '../config/sources/in-memory.js'
import type { Packages } from './packages.js'

let isDevelopment = false

/** Only `vernal dev` calls this. There is no setting for it, so that none can switch stack traces on in production. */
export function useDevelopmentDefaults(): void {
  isDevelopment = true
}

/** What the starters' manifests ask for while an application is being developed. */
export function developmentDefaults({ application, starters }: Packages): Source[] {
  if (!isDevelopment) return []
  const manifests = [...starters, application].map(({ name, manifest }) =>
    objectSource(manifest?.devProperties ?? {}, `vernal dev, for ${name}`),
  )
  // An editor or a task runner shows the log through a pipe, to a person all the same.
  return [objectSource({ 'logging.format': 'text' }, 'vernal dev'), ...manifests]
}
