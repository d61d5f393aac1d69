import { type Attribute, processorName } from '../markup/nodes.js'
import type { Attributes, AttributeValue, ElementPlan } from './element-plan.js'
import type { Part, Scope } from './scope.js'

function leadOf({ raw }: Attribute): string {
  return /^\s*/.exec(raw)?.[0] || ' '
}

/** A value in single quotes may have double ones, which must survive being written in those. */
function valueOfWritten({ value }: Attribute): string {
  return value?.replaceAll('"', '&quot;') ?? ''
}

/** The attributes of a start tag. Those that nothing changes stay exactly as they were written. */
export function compileAttributes({ element, attributeChanges }: ElementPlan): Part[] {
  const plain = element.attributes.filter(
    (attribute) => processorName(attribute) === undefined && attribute.name !== 'xmlns:th',
  )
  const writtenAs = (name: string): Attribute | undefined =>
    plain.find((attribute) => attribute.name.toLowerCase() === name.toLowerCase())
  const print = (name: string, value: AttributeValue, written: Attribute | undefined, lead: string): string =>
    value === undefined
      ? ''
      : written && value === valueOfWritten(written) && written.value !== undefined
        ? written.raw
        : `${lead}${name}="${value}"`

  if (attributeChanges.some(({ name }) => name === undefined)) {
    const render = (scope: Scope): string => {
      const attributes: Attributes = new Map(plain.map((attribute) => [attribute.name, valueOfWritten(attribute)]))
      for (const step of attributeChanges) {
        if (step.name === undefined) step.changeAll(scope, attributes)
        else attributes.set(step.name, step.change(scope, attributes.get(step.name)))
      }
      return Array.from(attributes, ([name, value]) => {
        const written = writtenAs(name)
        return written && value === valueOfWritten(written) ? written.raw : print(name, value, undefined, ' ')
      }).join('')
    }
    return [render]
  }

  const changes = attributeChanges.filter((step) => step.name !== undefined)
  const slotFor = (name: string, place: Attribute): Part => {
    const own = changes.filter((step) => step.name.toLowerCase() === name.toLowerCase()).map(({ change }) => change)
    const written = writtenAs(name)
    const [initial, lead] = [written && valueOfWritten(written), leadOf(place)]
    return (scope) => {
      let value = initial
      for (const change of own) value = change(scope, value)
      return print(name, value, written, lead)
    }
  }
  // A new attribute takes the place of the first `th:` attribute that sets it.
  const firsts = changes.filter(
    ({ name }, index) => !writtenAs(name) && changes.findIndex((other) => other.name === name) === index,
  )
  return element.attributes.flatMap((attribute): Part[] => {
    if (!plain.includes(attribute))
      return firsts.filter(({ from }) => from === attribute).map(({ name }) => slotFor(name, attribute))
    return [
      changes.some(({ name }) => writtenAs(name) === attribute) ? slotFor(attribute.name, attribute) : attribute.raw,
    ]
  })
}
