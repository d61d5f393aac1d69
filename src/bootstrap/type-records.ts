import { dirname } from 'node:path'
import { prefixOf } from '../config/binding/decorators.js'
import { annotationsOf } from '../container/metadata.js'
import { displayPath } from '../diagnostics/source-place.js'
import { failure, type StartupError } from '../diagnostics/startup-error.js'
import type { Class } from '../types/description.js'
import { modulesWithoutTypes } from '../types/load-classes.js'
import { recordOf } from '../types/recorded-classes.js'
import { findPackageRoot } from './package-json.js'
import type { Package } from './packages.js'

export function typesNotRecorded(file: string): StartupError {
  return failure('TYPES_NOT_RECORDED', {
    problem: `The types of ${displayPath(file)} are not recorded, or no longer, as after running tsc by itself. Nothing would be checked against them.`,
    place: displayPath(file),
    fix: 'Run npx vernal build. To go by decorators and hints alone, write "recordTypes": false into the "vernal" field of package.json.',
  })
}

/** Refuses a package that counts on recorded types, if one of its own classes has none. */
export function requireRecords(packages: readonly Package[], classes: readonly Class[]): void {
  const folders = packages.flatMap(({ folder, manifest }) => (manifest?.recordTypes ? folder : []))
  if (folders.length === 0) return
  const files = classes.flatMap((type) => {
    // A class decorator may have put a subclass of its own in the class's place.
    const place = annotationsOf(type).place ?? prefixOf(type)?.place
    const isStandIn =
      recordOf(Object.getPrototypeOf(type)) !== undefined && type.name === Object.getPrototypeOf(type).name
    return place && !recordOf(type) && !isStandIn ? place.file : []
  })
  const unrecorded = [...new Set([...files, ...modulesWithoutTypes()])]
  const own = unrecorded.find((file) => folders.includes(findPackageRoot(dirname(file)) ?? ''))
  if (own !== undefined) throw typesNotRecorded(own)
}
