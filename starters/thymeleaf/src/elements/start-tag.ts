import { Code, functionOf, js, listOf, shallow } from '../code/code.js'
import { isRecurring, recurring, remembering } from '../expressions/recurring.js'
import { type Attribute, processorName } from '../markup/nodes.js'
import { declaresSecurityDialect, securityName } from '../markup/security-attributes.js'
import type { AttributeChange, Attributes, AttributeValue, ElementPlan } from './element-plan.js'
import { flat, type Part } from './parts.js'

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

/** Code for a map of attributes, after some changes. */
export function changedAttributes(
  initial: readonly (readonly [string, AttributeValue])[],
  changes: readonly AttributeChange[],
): Code {
  const steps = changes.map((step) =>
    step.name === undefined
      ? step.changeAll(js`self`)
      : js`self.set(${step.name}, ${step.change(js`self.get(${step.name})`)})`,
  )
  return js`${functionOf(js`(${listOf([...steps, js`self`])})`)}(scope, new Map(${initial}))`
}

/** The attributes of a start tag. Those that nothing changes stay exactly as they were written. */
export function compileAttributes({ element, attributeChanges }: ElementPlan): Part[] {
  const plain = element.attributes.filter(
    (attribute) =>
      (processorName(attribute) ?? securityName(attribute)) === undefined &&
      attribute.name !== 'xmlns:th' &&
      !declaresSecurityDialect(attribute),
  )
  const writtenAs = (name: string): Attribute | undefined =>
    plain.find((attribute) => attribute.name.toLowerCase() === name.toLowerCase())

  if (attributeChanges.some(({ name }) => name === undefined)) {
    const write = (attributes: Attributes): string => {
      let text = ''
      for (const [name, value] of attributes) {
        if (value === undefined) continue
        const written = writtenAs(name)
        text += written && value === valueOfWritten(written) ? written.raw : ` ${name}=${quoted(value, written)}`
      }
      return text
    }
    const initial = plain.map((attribute) => [attribute.name, valueOfWritten(attribute)] as const)
    return [js`${write}(${changedAttributes(initial, attributeChanges)})`]
  }

  const changes = attributeChanges.filter((step) => step.name !== undefined)
  const slotFor = (name: string, place: Attribute): Part => {
    const written = writtenAs(name)
    const initial = written && valueOfWritten(written)
    const value = changes
      .filter((step) => step.name.toLowerCase() === name.toLowerCase())
      .reduce((current, { change }) => change(shallow(current)), recurring(js`${initial}`))
    const front = `${leadOf(place)}${name}=`
    return (before, after) => {
      const write = (text: unknown): string => flat(before, front, quoted(text as string, place), after)
      const changed =
        isRecurring(value) || place.raw.endsWith("'")
          ? js`${isRecurring(value) ? remembering(write) : write}(value)`
          : js`${flat(before, front, '"')} + value + ${flat('"', after)}`
      const present =
        written?.value === undefined
          ? changed
          : js`value === ${initial} ? ${flat(before, written.raw, after)} : ${changed}`
      return js`((value = ${value}) === undefined ? ${flat(before, after)} : ${present})`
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
