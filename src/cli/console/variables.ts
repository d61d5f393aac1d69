import type { Application } from '../../bootstrap/application.js'
import type { BeanInfo } from '../../container/definition.js'

const IDENTIFIER = /^[A-Za-z_$][\w$]*$/

function define(name: string, get: () => unknown): void {
  const set = (value: unknown): unknown =>
    Object.defineProperty(globalThis, name, { value, writable: true, configurable: true })
  Object.defineProperty(globalThis, name, { get, set, configurable: true })
}

function classNameOf({ type }: BeanInfo): string {
  return typeof type === 'function' ? type.name : ''
}

/**
 * Makes globals of the beans, and of the classes that are no beans, such as entities. The application's code sees these
 * too, so none of `taken` is replaced. Gives a line about each bean.
 */
export function defineVariables(application: Application, taken: ReadonlySet<string>): string[] {
  const { beans, classes } = application
  const isFree = (name: string): boolean => IDENTIFIER.test(name) && !taken.has(name) && name !== 'app'
  // A name such as vernal.jobs.queue cannot be a variable, so its class gives one: jobQueue.
  const wished = beans.map((bean) =>
    IDENTIFIER.test(bean.name) ? bean.name : classNameOf(bean).replace(/^./, (first) => first.toLowerCase()),
  )
  define('app', () => application)
  // Completion ignores letter case, so a bean's class would be in the way of the bean.
  for (const type of classes)
    if (isFree(type.name) && !beans.some((bean) => bean.type === type)) define(type.name, () => type)
  return beans.map((bean, index) => {
    const name = wished[index] as string
    const hasVariable = isFree(name) && (name === bean.name || wished.indexOf(name) === wished.lastIndexOf(name))
    if (hasVariable) define(name, () => application.get(bean.name))
    return `${hasVariable ? name : `app.get(${JSON.stringify(bean.name)})`}: ${classNameOf(bean) || bean.declaration}`
  })
}
