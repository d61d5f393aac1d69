import { GetMapping, PathVariable, RequestParam, RestController } from '@vernal/starter-web'
import { ConfigurationProperties, Property, Service } from 'vernal'

@ConfigurationProperties('greeting')
export class GreetingProperties {
  @Property({ doc: 'The word before the name.' })
  salutation: string = 'Hello'
}

@Service()
export class Greeter {
  constructor(private readonly properties: GreetingProperties) {}

  greet(name: string): string {
    return `${this.properties.salutation}, ${name}`
  }
}

@RestController('/greetings')
export class GreetingController {
  constructor(private readonly greeter: Greeter) {}

  @GetMapping('/{name}')
  show(@PathVariable('name') name: string, @RequestParam('times', { default: 1 }) times: number): object {
    return { text: this.greeter.greet(name), times }
  }
}
