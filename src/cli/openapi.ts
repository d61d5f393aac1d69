import { installAdvice, packageOf } from '../bootstrap/known-starters.js'
import { type Command, CommandError, parseArguments } from './command.js'
import { writeOutput } from './output-file.js'
import { currentProject } from './project.js'
import { inspectCurrent } from './schema/command.js'
import { withUnstarted } from './unstarted.js'

/** The starter's bean that makes the document. */
const BEAN = 'openApiDocsMapping'

/** An application may keep its document off its server, and still want the file. */
const SETTINGS = { 'vernal.openapi.api-docs.enabled': true }

export const openapi: Command = {
  summary: 'Write the OpenAPI document, without starting the application',
  help: `Usage: vernal openapi [--out <file>] [--key=value…]

Writes what /v3/api-docs would serve. No port is opened, and a bean is created only if the document needs it.

  --out  Where to write; standard output by default`,

  async run(args): Promise<number> {
    const { options, settings } = parseArguments(args, { out: { type: 'string' } }, { takesSettings: true })
    const { options: given, discovery } = await inspectCurrent(currentProject())
    if (!discovery.packages.starters.some(({ name }) => name === packageOf('openapi')))
      throw new CommandError(`The document is made by the OpenAPI starter. ${installAdvice('openapi')}`)
    const overrides = { ...given.overrides, properties: SETTINGS }
    const runOptions = { ...given, overrides, args: [...(given.args ?? []), ...settings] }
    const document = await withUnstarted(discovery, runOptions, (application) =>
      (application.get(BEAN) as { describe(): Promise<object> }).describe(),
    )
    writeOutput(String(options.out ?? '-'), `${JSON.stringify(document, null, 2)}\n`)
    return 0
  },
}
