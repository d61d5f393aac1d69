/** What applications inject, and extend to replace the default. */
export abstract class Greeter {
  abstract greet(name: string): string
}

/** Does the work, and knows nothing of the container. */
export class SalutationGreeter extends Greeter {
  constructor(private readonly salutation: string) {
    super()
  }

  greet(name: string): string {
    return `${this.salutation}, ${name}`
  }
}
