import type { Application, BeanType, Class } from 'vernal'
import { CurrentRequest, RequestScope } from '../../filters/current-request.js'
import { isA } from '../../metadata/bean-types.js'
import type { ManagedBean } from '../../metadata/managed-bean.js'
import { callHook } from '../../metadata/synchronous-hook.js'
import { WebMvcConfigurer } from '../configurer.js'

type Hook = Exclude<keyof WebMvcConfigurer, 'getValidator' | 'getMessageCodesResolver'>

/** The application's beans and configurers, as assembling the web layer asks for them. */
export class Beans {
  readonly managed: readonly ManagedBean[]
  readonly #application: Application
  readonly #configurers: readonly WebMvcConfigurer[]

  constructor(application: Application) {
    this.#application = application
    this.#configurers = application.getAll(WebMvcConfigurer)
    this.managed = application.beans.map((info) => {
      let singleton: unknown
      const instance = (): unknown => {
        if (info.scope !== 'singleton') return application.get(info.name)
        singleton ??= application.get(info.name)
        return singleton
      }
      return { info, instance }
    })
  }

  one<T>(type: BeanType<T>): T {
    return this.#application.get(type)
  }

  all<T>(type: BeanType<T>): T[] {
    return this.#application.getAll(type)
  }

  optional<T>(type: BeanType<T>): T | undefined {
    return this.all(type).length > 0 ? this.one(type) : undefined
  }

  declaredAs(type: Class): ManagedBean[] {
    return this.managed.filter(({ info }) => isA(info.type, type))
  }

  /** Lets every configurer work on the subject. */
  configured<T>(subject: T, hook: Hook): T {
    for (const configurer of this.#configurers) callHook(configurer, hook, subject)
    return subject
  }

  /** Only if some bean needs the current request, since tracking it slows every one. */
  currentRequest(): CurrentRequest | undefined {
    const accessor = this.declaredAs(CurrentRequest)[0]?.info.name ?? ''
    const isNeeded = this.managed.some(
      ({ info: { name, scope, type } }) =>
        scope === 'request' || (type !== RequestScope && this.#application.dependenciesOf(name).includes(accessor)),
    )
    const current = this.optional(CurrentRequest)
    return isNeeded || current?.isTracked ? current : undefined
  }
}
