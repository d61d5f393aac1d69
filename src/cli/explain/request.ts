import type { Configured } from '../../bootstrap/configure.js'
import { installAdvice } from '../../bootstrap/known-starters.js'
import type { Plan } from '../../bootstrap/plan.js'
import { printable } from '../../diagnostics/wording.js'
import { CommandError } from '../command.js'
import { withPlanned } from '../unstarted.js'

/** The web starter's bean that knows the routes. */
const BEAN = 'vernal.web.requestExplainer'

/** Whether the arguments are a method and a path, as in `GET /orders/7`. */
export function namesRequest([method = '', path = '']: readonly string[]): boolean {
  return /^[a-z]+$/i.test(method) && path.startsWith('/')
}

export async function explainRequest(
  [given = '', path = '']: readonly string[],
  configured: Configured,
  planned: Plan,
): Promise<{ data: object; text: string[] }> {
  if (!planned.registry.named(BEAN))
    throw new CommandError(`The application has no web server to take a request. ${installAdvice('web')}`)
  const method = given.toUpperCase()
  const lines = await withPlanned(configured, planned, async (application) =>
    (application.get(BEAN) as { explain(method: string, path: string): string[] }).explain(method, path),
  )
  const heading = `${method} ${printable(path).replace(/^"|"$/g, '')}`
  return { data: { method, path, lines }, text: [[heading, ...lines.map((line) => `  ${line}`)].join('\n')] }
}
