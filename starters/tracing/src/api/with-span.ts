import { methodDecorator } from 'vernal'

/** Gives each call of a method a span. Its name is the given one, or such as `Orders.place`. */
export const WithSpan = methodDecorator('WithSpan', {
  options(name?: string): string | undefined {
    if (name === undefined || (typeof name === 'string' && name.trim() !== '')) return name
    throw new Error("it takes the span's name as text, or nothing.")
  },
})
