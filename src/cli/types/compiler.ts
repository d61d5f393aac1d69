// This folder is the only user of the compiler's API, which makes no promise to stay as it is.
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { resolve } from 'import-meta-resolve'
import type * as Ast from 'typescript/ast'
import type * as Sync from 'typescript/sync'
import { readPackageJson } from '../../bootstrap/package-json.js'
import { CommandError } from '../command.js'

export const SUPPORTED_TYPESCRIPT = '7.1'

/** The two modules of the project's own TypeScript. */
export type TypeScript = typeof Sync & Pick<typeof Ast, 'SyntaxKind'>

/** A project as the compiler sees it. */
export interface Compilation {
  readonly ts: TypeScript
  readonly api: Sync.API
  readonly program: Sync.Program
  readonly checker: Sync.Checker
  /** The project's own, without declaration files. */
  readonly sources: readonly Ast.SourceFile[]
}

export async function loadTypeScript(folder: string, root: string): Promise<TypeScript> {
  const { version = '' } = readPackageJson(folder)
  if (!version.startsWith(`${SUPPORTED_TYPESCRIPT}.`)) {
    throw new CommandError(
      `Types can be recorded only with TypeScript ${SUPPORTED_TYPESCRIPT}, and ${version} is installed. ` +
        `Run npm install --save-dev typescript@~${SUPPORTED_TYPESCRIPT}.0.`,
    )
  }
  const parent = pathToFileURL(join(root, 'package.json')).href
  const sync: typeof Sync = await import(resolve('typescript/sync', parent))
  const { SyntaxKind }: typeof Ast = await import(resolve('typescript/ast', parent))
  return { ...sync, SyntaxKind }
}

/** Starts a compiler process, which `api.close()` ends. */
export function openProject(ts: TypeScript, root: string): Compilation {
  const config = join(root, 'tsconfig.json')
  if (!existsSync(config)) throw new CommandError('There is no tsconfig.json beside package.json.')
  const api = new ts.API({ cwd: root })
  try {
    const [project] = api.createSnapshot({ openProjects: [config] }).getProjects()
    if (!project) throw new CommandError('tsconfig.json could not be read.')
    const { program, checker } = project
    const { strict, strictNullChecks = strict } = program.getCompilerOptions()
    if (strictNullChecks === false)
      throw new CommandError(
        'Without "strictNullChecks" the types do not say what may be null. Turn it on in tsconfig.json.',
      )
    const sources = program
      .getSourceFileNames()
      .filter((name) => !/\.d\.[cm]?ts$|\.json$|\/node_modules\//.test(name.replace(root, '')))
      .flatMap((name) => program.getSourceFile(name) ?? [])
    return { ts, api, program, checker, sources }
  } catch (error) {
    api.close()
    throw error
  }
}

export type ClassNode = Ast.ClassDeclaration | Ast.ClassExpression

/** The classes that a file makes at run time, those inside functions too. */
export function classesIn({ SyntaxKind, ModifierFlags }: TypeScript, file: Ast.SourceFile): ClassNode[] {
  const found: ClassNode[] = []
  const starts = Array.from(file.text.matchAll(/\bclass\b/g), ({ index }) => index)
  function visit(node: Ast.Node): undefined {
    // Reading a node decodes it, so the search keeps to those that have the word.
    if (!starts.some((at) => at >= node.pos && at < node.end)) return
    if (((node as Ast.ModifiersBase).modifierFlags ?? 0) & ModifierFlags.Ambient) return
    if (node.kind === SyntaxKind.ClassDeclaration || node.kind === SyntaxKind.ClassExpression)
      found.push(node as ClassNode)
    node.forEachChild(visit)
  }
  file.forEachChild(visit)
  return found
}
