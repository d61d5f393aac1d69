import { didYouMean, methodDecorator } from 'vernal'

/** Options of `@Timed` and `@Counted`. */
export interface MeterOptions {
  /** The metric's help text. */
  readonly description?: string
  /** Labels to add, with fixed values. Methods that share a metric must have the same names. */
  readonly tags?: Readonly<Record<string, string>>
}

export interface Meter extends MeterOptions {
  /** As Prometheus spells it. */
  readonly name: string
}

const OWN_LABELS = ['class', 'method', 'exception', 'result', 'le']

function meter(name: string, options: MeterOptions, ending: string): Meter {
  if (typeof name !== 'string' || !/^[a-zA-Z][\w.-]*$/.test(name))
    throw new TypeError("a metric's name comes first, as in 'orders.placed', and has letters, digits, dots and dashes.")
  const known = ['description', 'tags']
  const unknown = Object.keys(options).find((option) => !known.includes(option))
  if (unknown) throw new TypeError(`${unknown} is not one of its options.${didYouMean(unknown, known)}`)
  const unusable = Object.keys(options.tags ?? {}).find((tag) => !/^[a-zA-Z]\w*$/.test(tag) || OWN_LABELS.includes(tag))
  if (unusable) throw new TypeError(`"${unusable}" cannot be the name of a tag.`)
  const spelt = name.replace(/[.-]/g, '_')
  return { ...options, name: spelt.endsWith(ending) ? spelt : spelt + ending }
}

/** Records how long each call of a method takes, until its promise settles, in a histogram. */
export const Timed = methodDecorator('Timed', {
  repeatable: true,
  options: (name: string = 'method.timed', options: MeterOptions = {}) => meter(name, options, '_seconds'),
})

/** Counts the calls of a method, by whether they succeed. */
export const Counted = methodDecorator('Counted', {
  repeatable: true,
  options: (name: string = 'method.counted', options: MeterOptions = {}) => meter(name, options, '_total'),
})
