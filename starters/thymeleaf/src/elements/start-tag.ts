import { type Attribute, processorName } from '../markup/nodes.js'
import type { Part, Scope } from '../runtime/scope.js'
import type { Attributes, ElementPlan } from './element-plan.js'

function leadOf({ raw }: Attribute): string {
  return /^\s*/.exec(raw)?.[0] || ' '
}

/** A value in single quotes may have double ones, which must survive being written in those. */
function valueOfWritten({ value }: Attribute): string {
  return value?.replaceAll('"', '&quot;') ?? ''
}

/** A changed attribute keeps the kind of quotes that its author chose. */
function quoted(value: string, model: Attribute | undefined): string {
  return model?.raw.endsWith("'") ? `'${value.replaceAll("'", '&#39;')}'` : `"${value}"`
}

/** The attributes of a start tag. Those that nothing changes stay exactly as they were written. */
export function compileAttributes({ element, attributeChanges }: ElementPlan): Part[] {
  const plain = element.attributes.filter(
    (attribute) => processorName(attribute) === undefined && attribute.name !== 'xmlns:th',
  )
  const writtenAs = (name: string): Attribute | undefined =>
    plain.find((attribute) => attribute.name.toLowerCase() === name.toLowerCase())

  if (attributeChanges.some(({ name }) => name === undefined)) {
    const render = (scope: Scope): string => {
      const attributes: Attributes = new Map(plain.map((attribute) => [attribute.name, valueOfWritten(attribute)]))
      for (const step of attributeChanges) {
        if (step.name === undefined) step.changeAll(scope, attributes)
        else attributes.set(step.name, step.change(scope, attributes.get(step.name)))
      }
      return Array.from(attributes, ([name, value]) => {
        const written = writtenAs(name)
        if (value === undefined) return ''
        return written && value === valueOfWritten(written) ? written.raw : ` ${name}=${quoted(value, written)}`
      }).join('')
    }
    return [render]
  }

  const changes = attributeChanges.filter((step) => step.name !== undefined)
  const slotFor = (name: string, place: Attribute): Part => {
    const own = changes.filter((step) => step.name.toLowerCase() === name.toLowerCase()).map(({ change }) => change)
    const written = writtenAs(name)
    const initial = written && valueOfWritten(written)
    const front = `${leadOf(place)}${name}=`
    const opening = place.raw.endsWith("'") ? undefined : `${front}"`
    return (scope) => {
      let value = initial
      for (const change of own) value = change(scope, value)
      if (value === undefined) return ''
      if (value === initial && written?.value !== undefined) return written.raw
      return opening ? `${opening}${value}"` : front + quoted(value, place)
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
