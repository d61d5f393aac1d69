import {
  ConditionalOnAvailableEndpoint,
  DeleteOperation,
  Endpoint,
  type OperationRequest,
  ReadOperation,
  WriteOperation,
} from '@vernal/starter-actuator'
import { ConditionalOnMissingBean } from 'vernal'
import { declaredTypeNames } from '../api/job-type.js'
import type { Backend } from '../backends/backend.js'
import { JobStorage } from '../runtime/job-storage.js'
import { JOBS_PANEL } from './jobs-panel.js'

const SHOWN = 100

/** Shows the queues and their failed sets, without any payload. */
@Endpoint('jobs', { panel: JOBS_PANEL })
@ConditionalOnAvailableEndpoint('jobs')
@ConditionalOnMissingBean('jobsEndpoint')
export class JobsEndpoint {
  readonly #storage: JobStorage

  constructor(storage: JobStorage) {
    this.#storage = storage
  }

  @ReadOperation()
  async overview(): Promise<object> {
    const backend = this.#storage.opened?.backend
    if (!backend) return { types: {} }
    const types = await Promise.all(declaredTypeNames().map(async (type) => [type, await backend.counts(type)]))
    return { backend: backend.name, types: Object.fromEntries(types) }
  }

  @ReadOperation('/{type}/failed')
  async failed({ selectors: { type = '' } }: OperationRequest): Promise<object | undefined> {
    const failures = await this.#backendOf(type)?.failures(type, 0, SHOWN)
    return failures && { failed: failures.map(({ data: _, ...shown }) => shown) }
  }

  @WriteOperation('/{type}/failed/{id}')
  async retry({ selectors: { type = '', id = '' } }: OperationRequest): Promise<object> {
    return { retried: (await this.#backendOf(type)?.retry(type, id)) ?? false }
  }

  @DeleteOperation('/{type}/failed/{id}')
  async remove({ selectors: { type = '', id = '' } }: OperationRequest): Promise<object> {
    return { removed: (await this.#backendOf(type)?.remove(type, id)) ?? false }
  }

  #backendOf(type: string): Backend | undefined {
    return declaredTypeNames().includes(type) ? this.#storage.opened?.backend : undefined
  }
}
