import { Controller, GetMapping, Model, RequestParam } from '@vernal/starter-web'
import { Greeter } from './greeting.js'

@Controller()
export class HelloPage {
  constructor(private readonly greeter: Greeter) {}

  @GetMapping('/hello')
  show(model: Model, @RequestParam() name = 'world'): string {
    model.addAttribute('greeting', this.greeter.greet(name))
    return 'hello'
  }
}
