/** Writes the objects that controllers return. Define one to change how. */
export class JsonHttpMessageConverter {
  write(value: unknown): string {
    return JSON.stringify(value)
  }
}
