import { ApplicationRunner, Component, ConfigurationProperties, Logger, Service } from 'vernal'

@ConfigurationProperties('greeting')
export class GreetingProperties {
  /** The word before the name. */
  salutation = 'Hello'
}

@Service()
export class Greeter {
  constructor(private readonly properties: GreetingProperties) {}

  greet(name: string): string {
    return `${this.properties.salutation}, ${name}`
  }
}

@Component()
export class GreetingRunner extends ApplicationRunner {
  constructor(
    private readonly greeter: Greeter,
    private readonly logger: Logger,
  ) {
    super()
  }

  run(): void {
    this.logger.info(this.greeter.greet('world'))
  }
}
