import { refuseUnknownOptions } from 'vernal'
import { type FailedJob, FailedJobs, type FailedJobsRange } from '../api/failed-jobs.js'
import { type AnyJobType, requireJobType } from '../api/job-type.js'
import { wholeNumber } from '../api/options.js'
import type { JobStorage } from './job-storage.js'

export class StoredFailedJobs extends FailedJobs {
  readonly #storage: JobStorage

  constructor(storage: JobStorage) {
    super()
    this.#storage = storage
  }

  async list(type: AnyJobType, range: FailedJobsRange = {}): Promise<FailedJob[]> {
    refuseUnknownOptions(range, ['offset', 'limit'], 'list()')
    const [offset, limit] = [wholeNumber(range.offset ?? 0, 'offset', 0), wholeNumber(range.limit ?? 100, 'limit', 1)]
    const { backend, codec } = await this.#storage.open()
    const failures = await backend.failures(requireJobType(type).name, offset, Math.min(limit, 2 ** 31 - 1 - offset))
    return failures.map(({ data, ...failure }) => {
      const read = codec.read(data)
      return { ...failure, payload: 'value' in read ? read.value : undefined }
    })
  }

  async count(type: AnyJobType): Promise<number> {
    return (await (await this.#storage.open()).backend.counts(requireJobType(type).name)).failed
  }

  async retry(type: AnyJobType, id: string): Promise<boolean> {
    return (await this.#storage.open()).backend.retry(requireJobType(type).name, id)
  }

  async remove(type: AnyJobType, id: string): Promise<boolean> {
    return (await this.#storage.open()).backend.remove(requireJobType(type).name, id)
  }
}
