import { readBoolean } from '../config/binding/plain-values.js'
import type { KeyCatalog } from '../config/catalog.js'
import { SettingsEnvironment } from '../config/environment.js'
import { collectProblems, type Problem } from '../config/problems.js'
import { Secrets } from '../config/secrets.js'
import type { Settings } from '../config/settings.js'
import { ApplicationArguments } from '../config/sources/command-line.js'
import { objectSource } from '../config/sources/in-memory.js'
import { loadConfiguration } from '../config/sources/loader.js'
import { LoggingProperties } from '../logging/logging-properties.js'
import { ResourceLoader } from '../resources/resource-loader.js'
import { buildCatalog } from './build-catalog.js'
import { developmentDefaults } from './development.js'
import type { Discovery } from './discovery.js'
import { editionDefaults } from './editions.js'
import { KernelProperties } from './kernel-properties.js'
import type { RunOptions } from './options.js'
import { OVERRIDDEN } from './overrides.js'

/** An application's settings, with those that the kernel itself reads. */
export interface Configured {
  readonly name: string | undefined
  readonly catalog: KeyCatalog
  readonly resources: ResourceLoader
  readonly args: ApplicationArguments
  readonly settings: Settings
  readonly environment: SettingsEnvironment
  readonly files: readonly string[]
  readonly kernel: KernelProperties
  readonly logging: LoggingProperties
  readonly debug: boolean
  /** Whether a test has left starters out, whose keys the files may well have. */
  readonly isSlice: boolean
  /** What is wrong with the kernel's keys. Their defaults stand in, so that these are reported with all others. */
  readonly problems: readonly Problem[]
  readonly warnings: readonly string[]
}

export function configure(discovery: Discovery, options: RunOptions): Configured {
  const catalog = buildCatalog(discovery)
  const resources = new ResourceLoader(
    discovery.root,
    discovery.packages.starters.map(({ folder }) => folder),
  )
  const args = new ApplicationArguments(options.args ?? [])
  const secrets = new Secrets(catalog.secrets)
  secrets.rememberNames([discovery.root, ...discovery.modules, discovery.packages.application.json.name ?? ''])
  const { settings, profiles, files, warnings } = loadConfiguration({
    resources,
    args,
    secrets,
    defaults: [
      ...editionDefaults(discovery.packages),
      objectSource(options.defaultProperties ?? {}, 'defaultProperties'),
      ...developmentDefaults(discovery.packages),
    ],
    overrides: objectSource(options.overrides?.properties ?? {}, OVERRIDDEN, 'flag'),
    readsFiles: options.overrides?.readsFiles ?? true,
    knownProfiles: catalog.profiles,
    variables: options.env ?? process.env,
  })
  secrets.rememberNames(files)
  const environment = new SettingsEnvironment(settings, profiles)
  const problems: Problem[] = []
  const kernel = collectProblems(problems, () => environment.bind(KernelProperties)) ?? new KernelProperties()
  const logging = collectProblems(problems, () => environment.bind(LoggingProperties)) ?? new LoggingProperties()
  // The variable DEBUG is meant for other libraries.
  const debug = settings.node('debug').values.findLast(({ entry }) => entry.kind !== 'variable')?.entry
  return {
    name: kernel.application.name || discovery.packages.application.json.name || undefined,
    catalog,
    resources,
    args,
    settings,
    environment,
    files,
    kernel,
    logging,
    debug: debug !== undefined && readBoolean(settings.tryResolve(debug)?.text ?? '') === true,
    isSlice: options.overrides?.starters !== undefined,
    problems,
    warnings,
  }
}
