import { type Application, type Environment, StartupError } from 'vernal'

/** What `@name` stands for in an application's templates. */
export function beanOf(application: Application, name: string): unknown {
  if (name === 'environment' && !application.beans.some((bean) => bean.name === name))
    return withSpringsNames(application.environment)
  try {
    return application.get(name)
  } catch (cause) {
    // The container's report has the suggestion, but is laid out for a start that has failed.
    throw cause instanceof StartupError ? new Error(`${cause.problem} ${cause.fix}`, { cause }) : cause
  }
}

function withSpringsNames(environment: Environment): object {
  return {
    activeProfiles: environment.activeProfiles,
    getProperty: (key: string, fallback?: unknown) => environment.get(key) ?? fallback,
    matchesProfiles: (...expressions: string[]) => expressions.some((each) => environment.matchesProfiles(each)),
  }
}
