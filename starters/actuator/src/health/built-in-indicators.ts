import { statfs } from 'node:fs/promises'
import type { DataSize } from 'vernal'
import { type Health, HealthIndicator } from 'vernal'

/** A status that is known without asking anything. */
export class StateHealthIndicator extends HealthIndicator {
  readonly #status: () => Health['status']

  constructor(status: () => Health['status']) {
    super()
    this.#status = status
  }

  health(): Health {
    return { status: this.#status() }
  }
}

export class DiskSpaceHealthIndicator extends HealthIndicator {
  readonly #path: string
  readonly #threshold: number

  constructor(path: string, threshold: DataSize) {
    super()
    this.#path = path
    this.#threshold = threshold.bytes
  }

  async health(): Promise<Health> {
    const [path, threshold] = [this.#path, this.#threshold]
    const disk = await statfs(path).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw error
    })
    const [total, free] = disk ? [disk.blocks * disk.bsize, disk.bavail * disk.bsize] : [0, 0]
    const exists = disk !== undefined
    return { status: exists && free >= threshold ? 'UP' : 'DOWN', details: { total, free, threshold, path, exists } }
  }
}
