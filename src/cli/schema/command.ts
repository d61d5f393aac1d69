import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { buildCatalog } from '../../bootstrap/build-catalog.js'
import { displayPath } from '../../diagnostics/source-place.js'
import { messageOf } from '../../diagnostics/wording.js'
import { type Command, CommandError, parseArguments } from '../command.js'
import { compile, needsCompiling } from '../compile.js'
import { inspect } from '../inspect.js'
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
    if (needsCompiling(project)) compile(project)
    const text = options.markdown
      ? keyReferenceOf(buildCatalog((await inspect(project)).discovery))
      : await schemaText(project)
    const out = String(options.out ?? (options.markdown ? '-' : resolve(project.root, SCHEMA_FILE)))
    if (out === '-') process.stdout.write(text)
    else {
      save(resolve(out), text)
      console.log(`Wrote ${displayPath(resolve(out))}`)
    }
    return 0
  },
}

export async function writeSchema(project: Project): Promise<void> {
  save(resolve(project.root, SCHEMA_FILE), await schemaText(project))
}

async function schemaText(project: Project): Promise<string> {
  return `${JSON.stringify(jsonSchemaOf(buildCatalog((await inspect(project)).discovery)), null, 2)}\n`
}

/** An unchanged file is left alone, so that editors and watchers have nothing to reload. */
function save(path: string, text: string): void {
  try {
    if (existsSync(path) && readFileSync(path, 'utf8') === text) return
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(path, text)
  } catch (error) {
    throw new CommandError(`${displayPath(path)} could not be written: ${messageOf(error)}`)
  }
}
