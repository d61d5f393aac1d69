import { StartupError } from 'vernal'

/** Calls a set-up method, if the bean has it. What an async one added after an `await`, such as a guard, would be lost. */
export function callHook(bean: object, name: string, subject: unknown): void {
  const result: unknown = Reflect.get(bean, name)?.call(bean, subject)
  if (!(result instanceof Promise)) return
  result.catch(() => undefined)
  throw new StartupError({
    code: 'ASYNC_HOOK',
    problem: `${bean.constructor.name}.${name}() returns a promise, and nothing waits for it.`,
    fix: 'Remove "async". Load what it needs in an async @Bean method, and inject that.',
  })
}
