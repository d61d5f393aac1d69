import { existsSync } from 'node:fs'
import { arch, availableParallelism, release, type } from 'node:os'
import { join } from 'node:path'
import { Application, InjectAll, ResourceLoader } from 'vernal'
import { BuiltInEndpoint, ReadOperation } from '../endpoint/decorators.js'
import { publishable } from '../endpoint/publishable.js'
import { InfoContributor } from './info-contributor.js'
import { InfoProperties } from './info-properties.js'
import { infoSettings } from './info-settings.js'

@BuiltInEndpoint('info')
export class InfoEndpoint {
  /** Read at start-up, since a deployment may replace the files while this version still runs. */
  readonly #fixed: object

  constructor(
    @InjectAll(InfoContributor) private readonly contributors: InfoContributor[],
    private readonly properties: InfoProperties,
    private readonly application: Application,
    resources: ResourceLoader,
  ) {
    this.#fixed = {
      ...(properties.build.enabled && buildInfo(resources)),
      ...(properties.os.enabled && { os: { name: type(), version: release(), arch: arch() } }),
      ...(properties.env.enabled && infoSettings(application.settings.sources())),
    }
  }

  @ReadOperation()
  async info(): Promise<object> {
    const contributed = await Promise.all(this.contributors.map((each) => each.contribute()))
    const parts = [this.#fixed, this.properties.process.enabled ? processInfo() : {}, ...contributed]
    return publishable(Object.fromEntries(parts.flatMap(Object.entries)), this.application.environment)
  }
}

function buildInfo(resources: ResourceLoader): object {
  const path = join(resources.root, 'package.json')
  const { name, version } = existsSync(path) ? JSON.parse(resources.readText(path)) : Object()
  return name || version ? { build: { name, version } } : {}
}

function processInfo(): object {
  const { pid, ppid: parentPid, versions } = process
  return { process: { pid, parentPid, cpus: availableParallelism(), node: versions.node } }
}
