import { GetMapping, PathVariable, RequestParam, RestController } from '@vernal/starter-web'
import { ConfigurationProperties, type Integer, Service } from 'vernal'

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

export interface Greeting {
  text: string
  times: Integer
}

@RestController('/greetings')
export class GreetingController {
  constructor(private readonly greeter: Greeter) {}

  /** Greets someone. */
  @GetMapping('/{name}')
  show(@PathVariable() name: string, @RequestParam() times: Integer = 1): Greeting {
    return { text: this.greeter.greet(name), times }
  }
}
