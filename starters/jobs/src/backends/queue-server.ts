import type { BackendFactory, IQueueBackend } from 'bullmq'

/** What BullMQ's `Queue` or `Worker` needs to reach a server. */
export interface Access {
  readonly options: { readonly connection: object; readonly prefix?: string }
  readonly factory: BackendFactory<IQueueBackend, object>
}

/** Open connections to a server, which all queues and workers share. */
export interface QueueConnection {
  forQueues(): Access
  forWorkers(): Access
  /** Ends in bounded time, even if the server is away. */
  close(): Promise<void>
}

export interface ConnectOptions {
  readonly namespace: string
  readonly timeoutMillis: number
  readonly mayCreateSchema: boolean
}

/** A server that another starter knows, and that could keep the jobs. It loads and opens nothing until it is asked. */
export abstract class QueueServer {
  abstract readonly name: 'redis' | 'postgresql'
  /** For messages, such as `Redis`. */
  abstract readonly label: string
  /** Whether this application can reach it. */
  abstract readonly isAvailable: boolean
  /** Where on the server the jobs are, such as `the schema vernal_jobs`. */
  abstract placeOf(namespace: string): string
  /** Whether it has been set up for jobs. Absent for a server that needs no setting up. */
  isSetUp?(namespace: string): Promise<boolean>
  abstract connect(options: ConnectOptions): Promise<QueueConnection>
}
