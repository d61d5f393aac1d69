import type { ApplicationArguments } from '../config/sources/command-line.js'
import { ExtensionPoint } from '../container/extension-point.js'

/** Something that runs while the application does, such as a server or a queue consumer. */
export abstract class Lifecycle extends ExtensionPoint {
  /**
   * Called in `@Order` once all beans exist. `openPorts` is false under `createApplication()`. With `isOneOff`, the
   * process ends after its `OneOffRunner` or is a console, and should take on no work that other instances can do.
   */
  abstract start(options: { readonly openPorts: boolean; readonly isOneOff?: boolean }): void | Promise<void>
  /** Called in the reverse order at shutdown, before any bean is closed. */
  abstract stop(): void | Promise<void>
  /** Where people can reach it once it has started, for the start-up line. */
  declare readonly url?: string | undefined
}

/** Runs once, in `@Order`, after the application has started. */
export abstract class ApplicationRunner extends ExtensionPoint {
  abstract run(args: ApplicationArguments): void | Promise<void>
}

/** An `ApplicationRunner` that takes the command line as it was given. */
export abstract class CommandLineRunner extends ExtensionPoint {
  abstract run(...args: string[]): void | Promise<void>
}

/**
 * Makes the process a command: it opens no port, runs this after the other runners, and ends with the code that this
 * gives. A signal before then ends it with 1. Give the bean a condition, such as a key that names the command.
 */
export abstract class OneOffRunner extends ExtensionPoint {
  abstract run(args: ApplicationArguments): number | Promise<number>
}

/** Published when all beans exist and the server listens, before runners are called. */
export class ApplicationStartedEvent {
  /** Milliseconds since `run()` or `createApplication()` was called. */
  readonly timeTaken: number

  constructor(timeTaken: number) {
    this.timeTaken = timeTaken
  }
}

/** Published after the runners have finished. */
export class ApplicationReadyEvent {
  /** Milliseconds since `run()` or `createApplication()` was called. */
  readonly timeTaken: number

  constructor(timeTaken: number) {
    this.timeTaken = timeTaken
  }
}

/** Published when shutdown begins, while every bean still works. */
export class ContextClosedEvent {}
