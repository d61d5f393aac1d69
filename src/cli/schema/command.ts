import { resolve } from 'node:path'
import { buildCatalog } from '../../bootstrap/build-catalog.js'
import type { Discovery } from '../../bootstrap/discovery.js'
import { type Command, parseArguments } from '../command.js'
import { compile, needsCompiling } from '../compile.js'
import { implementsWarnings } from '../implements-check.js'
import { type Inspection, inspect } from '../inspect.js'
import { save, writeOutput } from '../output-file.js'
import { currentProject, type Project } from '../project.js'
import { jsonSchemaOf } from './json-schema.js'
import { keyReferenceOf } from './markdown.js'

export const SCHEMA_FILE = 'config/application.schema.json'

export const schema: Command = {
  summary: 'Write a JSON Schema of the configuration keys, for editors',
  help: `Usage: vernal schema [--out <file>] [--markdown]

Describes the keys of the installed starters and of the application's own properties classes.

  --out       Where to write, or - for standard output; ${SCHEMA_FILE} by default
  --markdown  Give a key reference in Markdown instead; to standard output by default`,

  async run(args): Promise<number> {
    const { options } = parseArguments(args, { out: { type: 'string' }, markdown: { type: 'boolean' } })
    const project = currentProject()
    const { discovery } = await inspectCurrent(project)
    const text = options.markdown ? keyReferenceOf(buildCatalog(discovery)) : schemaText(discovery)
    const out = String(options.out ?? (options.markdown ? '-' : resolve(project.root, SCHEMA_FILE)))
    writeOutput(out, text)
    return 0
  },
}

/** Inspects the application, after building it if it is out of date. */
export async function inspectCurrent(project: Project): Promise<Inspection> {
  if (!needsCompiling(project)) return inspect(project)
  await compile(project)
  return finishBuild(project)
}

/** What follows each compilation, since the next command will find the build current and skip it. */
export async function finishBuild(project: Project): Promise<Inspection> {
  const inspection = await inspect(project)
  save(resolve(project.root, SCHEMA_FILE), schemaText(inspection.discovery))
  for (const warning of implementsWarnings(inspection.discovery)) console.error(`Warning: ${warning}`)
  return inspection
}

function schemaText(discovery: Discovery): string {
  return `${JSON.stringify(jsonSchemaOf(buildCatalog(discovery)), null, 2)}\n`
}
