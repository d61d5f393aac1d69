import type { Application } from '../bootstrap/application.js'
import { type Configured, configure } from '../bootstrap/configure.js'
import type { Discovery } from '../bootstrap/discovery.js'
import type { RunOptions } from '../bootstrap/options.js'
import { type Plan, plan } from '../bootstrap/plan.js'
import { RunningApplication } from '../bootstrap/running-application.js'
import { LoggingProperties } from '../logging/logging-properties.js'
import { LoggingSystem } from '../logging/logging-system.js'
import { keepingOutputClean } from './inspect.js'

type Work<T> = (application: Application) => Promise<T>

/** Runs work on an application that is not started, in which a bean is created only when it is used. */
export function withUnstarted<T>(discovery: Discovery, options: RunOptions, work: Work<T>): Promise<T> {
  return keepingOutputClean(async () => {
    const configured = configure(discovery, options)
    return withPlanned(configured, await plan(discovery, configured, options), work)
  })
}

export function withPlanned<T>(configured: Configured, planned: Plan, work: Work<T>): Promise<T> {
  const properties = Object.assign(new LoggingProperties(), { format: 'text' })
  const { resources, settings } = configured
  const logging = new LoggingSystem({
    properties,
    root: resources.root,
    fileOrigin: undefined,
    secrets: settings.secrets,
  })
  const application = new RunningApplication(configured, planned, logging, async () => undefined)
  return keepingOutputClean(() => application.withoutStarting(() => work(application)))
}
