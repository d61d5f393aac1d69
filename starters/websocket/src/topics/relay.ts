import type { Frame } from './frame.js'

/** Carries broadcasts between an application's instances. None of its methods fails. */
export abstract class Relay {
  abstract publish(topic: string, frame: Frame): void
  /** Hands over what the other instances publish, until the application closes. */
  abstract listen(deliver: (topic: string, frame: Frame) => void): Promise<void>
}
