import type { ApplicationArguments } from '../config/sources/command-line.js'
import type { BeanDefinition } from '../container/definition.js'
import { inOrder } from '../container/registry.js'
import type { Held } from '../container/steps.js'
import type { Wiring } from '../container/wiring.js'
import { ApplicationRunner, CommandLineRunner, OneOffRunner } from './lifecycle.js'

type Obtain = (definition: BeanDefinition) => Held | Promise<Held>

/** The beans that run once the application has started. */
export class Runners {
  readonly isOneOff: boolean
  /** A command that has not finished has not succeeded. */
  exitCode: number
  readonly #wiring: Wiring
  readonly #obtain: Obtain

  constructor(wiring: Wiring, obtain: Obtain) {
    this.#wiring = wiring
    this.#obtain = obtain
    this.isOneOff = wiring.registry.find({ type: OneOffRunner }).length > 0
    this.exitCode = this.isOneOff ? 1 : 0
  }

  /** Gives the exit code, if the application is a command that has run. */
  async callAll(args: ApplicationArguments, isClosing: () => boolean): Promise<number | undefined> {
    const { registry } = this.#wiring
    const command = this.isOneOff ? this.#wiring.one({ type: OneOffRunner }) : undefined
    const structured = registry.find({ type: ApplicationRunner })
    const plain = registry.find({ type: CommandLineRunner })
    for (const definition of inOrder(
      registry.all.filter((bean) => structured.includes(bean) || plain.includes(bean)),
    )) {
      if (isClosing()) return undefined
      const { value } = await this.#obtain(definition)
      if (structured.includes(definition)) await (value as ApplicationRunner).run(args)
      else await (value as CommandLineRunner).run(...args.sourceArgs)
    }
    if (!command || isClosing()) return undefined
    const code = await ((await this.#obtain(command)).value as OneOffRunner).run(args)
    // The system keeps only the lowest byte, so 256 would pass for a success.
    if (!Number.isInteger(code) || code < 0 || code > 255)
      throw new RangeError(`${command.declaration} must give an exit code from 0 to 255, and gave ${code}.`)
    this.exitCode = code
    return code
  }
}
