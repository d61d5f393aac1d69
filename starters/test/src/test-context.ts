import { AssertionError } from 'node:assert'
import type { Application, BeanInfo, BeanType } from 'vernal'

/** A started application, with expectations whose failures say which conditions were responsible. */
export interface TestContext extends Application {
  /** The one bean of a type. Throws if there is none, or more than one. */
  expectSingleBean<T>(type: BeanType<T>): T
  /** Throws if there is a bean of a type. */
  expectNoBean(type: BeanType): void
}

export function withExpectations(application: Application): TestContext {
  const refuse = (expected: string, type: BeanType, found: number): AssertionError => {
    const isOfType = ({ type: other }: BeanInfo): boolean =>
      other === type || (typeof other === 'function' && typeof type === 'function' && other.prototype instanceof type)
    const lines = application.beans.filter(isOfType).map(({ name, declaration }) => `\n- "${name}" from ${declaration}`)
    return new AssertionError({
      message: `Expected ${expected} of type ${type.name}, but found ${found}:${lines.join('')}`,
    })
  }
  return Object.assign(application, {
    expectSingleBean<T>(type: BeanType<T>): T {
      const { length } = application.getAll(type)
      if (length > 1) throw refuse('one bean', type, length)
      // If there is none, this throws a report that names the condition which ruled it out.
      return application.get(type)
    },
    expectNoBean(type: BeanType): void {
      const { length } = application.getAll(type)
      if (length > 0) throw refuse('no bean', type, length)
    },
  })
}
