import { MAX_NESTING, tooDeep } from '../http/json-parsing.js'
import { quote, ResponseStatusException } from '../http/response-status-exception.js'
import { observed } from '../validation/validator.js'
import { assignText, type Binding, type Holder, isNoValue, MAX_GROWN_OBJECTS, singleValue, textList } from './assign.js'
import type { BindTarget } from './bind-target.js'
import { withWholeItems } from './whole-items.js'

export interface ParameterOptions {
  /** How long an index may make a list. */
  readonly listLimit: number
  /** Whether a boolean field that was not sent is false, as in a submitted form that fills a new object. */
  readonly resetsBooleans: boolean
}

interface Step {
  readonly key: string | number
  readonly target: BindTarget
}

/** Binds names such as `department.id` and `items[0].qty`, growing what lies on the way. Unknown names are ignored. */
export function bindParameters(
  root: Holder,
  target: BindTarget,
  parameters: Readonly<Record<string, unknown>>,
  binding: Binding,
  options: ParameterOptions,
): void {
  let grown = 0
  /** Lists of single values that were filled by index, where a gap or a blank leaves a hole. */
  const indexed = new Set<unknown[]>()

  function create({ kind, type }: BindTarget): unknown {
    if (++grown > MAX_GROWN_OBJECTS)
      throw new ResponseStatusException(400, `The parameters ask for more than ${MAX_GROWN_OBJECTS} nested objects.`)
    if (kind !== 'object') return kind === 'list' ? [] : kind === 'map' ? {} : undefined
    return Reflect.construct(type, [])
  }

  function fresh(inner: BindTarget): unknown {
    const created = create(inner)
    if (inner.kind === 'object' && options.resetsBooleans) resetBooleans(created as Holder, inner)
    return created
  }

  function set(name: string, steps: readonly Step[], given: unknown): void {
    let holder = root
    for (const [index, { key, target: inner }] of steps.entries()) {
      if (typeof key === 'number') {
        if (key >= options.listLimit)
          throw new ResponseStatusException(400, `The index in ${quote(name)} must be below ${options.listLimit}.`)
        if (inner.kind === 'value' || inner.kind === 'file') indexed.add(holder as unknown as unknown[])
        else for (let gap = holder.length as number; gap < key; gap++) holder[gap] = fresh(inner)
      }
      if (index === steps.length - 1) {
        const isEntry = index > 0 && steps[index - 1]?.target.kind !== 'object' && inner.kind !== 'list'
        if (isEntry && isNoValue(singleValue(given, inner), inner)) return void delete holder[key]
        return assign(holder, key, inner, given, name, binding)
      }
      // In a map, `constructor` must not lead to the inherited one.
      const isOwn = Object.hasOwn(holder, key) || steps[index - 1]?.target.kind !== 'map'
      if (!isOwn || holder[key] === undefined || holder[key] === null) holder[key] = fresh(inner)
      holder = holder[key] as Holder
    }
  }

  if (options.resetsBooleans) resetBooleans(root, target)
  const all = withWholeItems(parameters)
  for (const name in all) {
    const steps = stepsFor(name, target)
    if (steps) set(name, steps, all[name])
    else if (name.startsWith('_') && !(name.slice(1) in all)) {
      // Spring's marker: `_active` says that the form had the field, although nothing was ticked.
      const marked = stepsFor(name.slice(1), target)
      const inner = marked?.at(-1)?.target
      if (marked && inner) set(name.slice(1), marked, inner.type === Boolean ? 'false' : '')
    }
  }
  // After an error the items stay where the form has them.
  const closeGaps = (): void => {
    if (!binding.errors.hasErrors()) for (const list of indexed) list.splice(0, list.length, ...list.flat(0))
  }
  if (binding.pending.length === 0) closeGaps()
  else binding.pending.push(observed(Promise.all(binding.pending).then(closeGaps)))
}

function resetBooleans(instance: Holder, { fields }: BindTarget): void {
  for (const [name, field] of fields ?? []) {
    if (field.type === Boolean) instance[name] = false
  }
}

function assign(
  holder: Holder,
  key: string | number,
  target: BindTarget,
  given: unknown,
  field: string,
  binding: Binding,
): void {
  if (target.element && target.kind === 'list') holder[key] = textList(given, target.element, field, binding, 'form')
  else
    assignText(holder, key, target, target.kind === 'any' ? given : singleValue(given, target), field, binding, 'form')
}

/** The way from the root to what a name means, or nothing if it means no declared field. */
function stepsFor(name: string, root: BindTarget): Step[] | undefined {
  const direct = root.fields?.get(name)
  if (direct) return [{ key: name, target: direct }]
  const steps: Step[] = []
  let current: BindTarget | undefined = root
  const token = /(?:^|\.)([^.[\]]+)|\[([^\]]*)\]/y
  while (token.lastIndex < name.length) {
    const [matched, plain, bracketed] = token.exec(name) ?? []
    if (matched === undefined) return undefined
    const text = plain ?? bracketed?.replace(/^(['"])(.*)\1$/, '$2') ?? ''
    const isIndex: boolean = current.kind === 'list'
    if ((isIndex && !/^\d+$/.test(text)) || text === '__proto__') return undefined
    current = current.kind === 'object' ? current.fields?.get(text) : current.element
    if (!current) return undefined
    if (steps.push({ key: isIndex ? Number(text) : text, target: current }) > MAX_NESTING) throw tooDeep()
  }
  return steps.length > 0 ? steps : undefined
}
