import { ConfigurationError, describeProblem } from '../config/problems.js'
import { maskCredentials } from '../config/secrets.js'
import { displayPath, type SourcePlace } from '../diagnostics/source-place.js'
import { failure, type StartupError } from '../diagnostics/startup-error.js'
import { messageOf } from '../diagnostics/wording.js'
import { LoggingSystem } from '../logging/logging-system.js'
import { bannerText } from './banner.js'
import { checkSettings } from './check-settings.js'
import { type Configured, configure } from './configure.js'
import { type Discovery, discover } from './discovery.js'
import { explainFailure, formatFailure } from './failure-report.js'
import { explainAllKeys, settingsReport } from './key-report.js'
import { ApplicationReadyEvent, ApplicationStartedEvent } from './lifecycle.js'
import type { RunOptions } from './options.js'
import { plan } from './plan.js'
import { leaveProcess } from './process-hooks.js'
import { RunningApplication } from './running-application.js'

/** The files that some start-up is importing right now. One that calls `run()` would wait for itself. */
const importing = new Set<string>()

/** One attempt to start an application. It keeps how far it got, which decides what a failure report can say. */
export class Startup {
  application: RunningApplication | undefined
  readonly #options: RunOptions
  readonly #caller: SourcePlace | undefined
  #file: string | undefined
  #discovery: Discovery | undefined
  #configured: Configured | undefined
  #logging: LoggingSystem | undefined

  constructor(options: RunOptions, caller: SourcePlace | undefined) {
    this.#options = options
    this.#caller = caller
  }

  /** `serve` is what sets `run()` apart: a banner, open ports and the start-up line. */
  async start(serve: boolean): Promise<RunningApplication> {
    const began = performance.now()
    const application = await this.#createBeans(serve)
    const urls = await application.start(serve)
    if (serve) this.#announce(application, urls)
    await application.publishEvent(new ApplicationStartedEvent(performance.now() - began))
    await application.callRunners()
    if (!application.isClosing) await application.publishEvent(new ApplicationReadyEvent(performance.now() - began))
    return application
  }

  /** For `vernal console`: the beans work, but nothing takes on work by itself, and no runner is called. */
  async startIdle(): Promise<RunningApplication> {
    const application = await this.#createBeans(false)
    await application.start(false, true)
    return application
  }

  async #createBeans(serve: boolean): Promise<RunningApplication> {
    const discovery = await this.#discover()
    const configured = configure(discovery, this.#options)
    const { kernel, environment } = configured
    this.#configured = configured
    const logging = new LoggingSystem({
      properties: configured.logging,
      root: discovery.root,
      fileOrigin: environment.origins('logging.file.name')[0]?.origin,
      secrets: configured.settings.secrets,
    })
    this.#logging = logging
    const logger = logging.getLogger('vernal')
    const { bannerMode } = kernel.main
    if (serve && (bannerMode === 'auto' ? logging.isText : bannerMode === 'console'))
      process.stdout.write(bannerText(configured))
    const isRead = ({ key, type }: { key: string; type?: string }): boolean =>
      type !== undefined || configured.catalog.looseKeys.has(key)
    if (configured.debug)
      process.stdout.write(`${settingsReport(configured, explainAllKeys(configured).filter(isRead))}\n`)
    for (const warning of [...discovery.warnings, ...configured.warnings]) logger.warn(warning)

    const planned = await plan(discovery, configured, this.#options)
    if (configured.debug) process.stdout.write(`${planned.report}\n`)
    for (const warning of planned.report.warnings) logger.warn(warning)
    const { problems, warnings, unused } = checkSettings(discovery, configured, planned)
    for (const warning of warnings) logger.warn(describeProblem(warning).replace('\n', ': '))
    if (problems.length > 0) throw new ConfigurationError(problems)

    const application = new RunningApplication(configured, planned, logging, (code) => leaveProcess(this, code))
    this.application = application
    await application.createBeans(unused)
    return application
  }

  #announce({ name = 'the application', environment }: RunningApplication, urls: readonly string[]): void {
    const profiles = environment.activeProfiles.filter((profile) => profile !== 'default').join(', ')
    const details = [
      profiles && `(profiles: ${profiles})`,
      `in ${process.uptime().toFixed(2)} s`,
      urls[0] && `at ${urls.join(' and ')}`,
    ]
    this.#logging?.getLogger('vernal').info(['Started', name, ...details].filter(Boolean).join(' '))
  }

  /** Explains the error, and closes what was created. */
  async fail(error: unknown): Promise<StartupError> {
    const explained = explainFailure(error, {
      analyzers: this.#discovery?.analyzers ?? [],
      environment: this.#configured?.environment,
      scrub: (text) => this.#scrub(text),
    })
    const entry = {
      level: 'fatal',
      time: new Date(),
      pid: process.pid,
      logger: 'vernal',
      code: explained.code,
      msg: explained.message,
    }
    this.#logging?.writeToFile(`${JSON.stringify(entry)}\n`)
    // The log has what went wrong in closing; the first failure is the one to report.
    await this.application?.close().catch(() => undefined)
    this.#logging?.close()
    return explained
  }

  report(error: StartupError): string {
    const debug = this.#configured?.debug ?? this.#options.args?.includes('--debug') ?? false
    return formatFailure(error, debug, (text) => this.#scrub(text))
  }

  logCrash(error: unknown): void {
    const logger = this.#logging?.getLogger('vernal')
    if (logger?.isLevelEnabled('fatal'))
      logger.fatal({ err: error }, `Shutting down after an uncaught error: ${messageOf(error)}`)
    else process.stderr.write(`${this.#scrub(error instanceof Error ? `${error.stack}` : messageOf(error))}\n`)
  }

  /** For when the process has nothing left to do, although start-up has not ended. */
  stalled(): StartupError {
    const activity = this.#file
      ? `Importing ${displayPath(this.#file)}`
      : (this.application?.activity ?? 'A listener, runner or condition')
    this.application?.abandonStep()
    return failure('START_STALLED', {
      problem: `${activity} waits for something that can never happen.`,
      place: this.#file && displayPath(this.#file),
      fix: this.#file
        ? 'A scanned module must not import the entry file, which is waiting for run(). Move what they share into a file of its own.'
        : 'Make sure that every promise that it awaits is resolved or rejected.',
    })
  }

  async #discover(): Promise<Discovery> {
    if (this.#caller && importing.has(this.#caller.file) && this.#options.scan) throw this.#scannedEntry()
    const onImport = (file: string | undefined): void => {
      importing.delete(this.#file ?? '')
      this.#file = file
      if (file) importing.add(file)
    }
    this.#discovery = await discover(this.#options, this.#caller, onImport).finally(() => onImport(undefined))
    return this.#discovery
  }

  #scannedEntry(): StartupError {
    return failure('MODULE_LOAD_FAILED', {
      problem: 'This file starts an application, and was itself imported by scanning.',
      place: this.#caller?.toString(),
      fix: 'Move this second entry file out of the scanned folder.',
    })
  }

  #scrub(text: string): string {
    return this.#configured?.settings.secrets.scrub(text) ?? maskCredentials(text)
  }
}
