import type { Environment } from 'vernal'

export function applicationName(environment: Environment): string {
  return environment.get('vernal.application.name') || 'application'
}

/** Spring's applications may have several contexts, and its responses a level for them. */
export function inContext(environment: Environment, content: object): object {
  return { contexts: { [applicationName(environment)]: content } }
}
