import { BeanPostProcessor, type GracefulShutdown, Lifecycle } from 'vernal'

/**
 * Fits the process to running one job. It opens no port, which the application's server may well hold, and a signal
 * does not end it with code 0 before the job has ended. As a post-processor, it is there before the migrations run.
 */
export class OneJobProcess extends BeanPostProcessor {
  /** Set once the exit code is decided by other means. */
  hasEnded = false
  /** The run, which gives whether it has completed. */
  running: Promise<boolean> | undefined

  constructor(job: string, shutdown: GracefulShutdown) {
    super()
    const requireCompletion = async (): Promise<void> => {
      if (await this.running) return
      // No line of code is at fault, so there is no stack to show.
      throw Object.assign(new Error('the application was shut down first.'), { stack: undefined })
    }
    shutdown.signal.addEventListener('abort', () => {
      if (!this.hasEnded) void shutdown.waitFor(`Completing the job ${job}`, requireCompletion())
    })
  }

  override postProcessAfterInitialization(bean: unknown): unknown {
    if (bean instanceof Lifecycle) {
      const start = bean.start.bind(bean)
      bean.start = (options) => start({ ...options, openPorts: false })
    }
    return bean
  }
}
