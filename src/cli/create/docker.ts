import { existsSync, readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { dump, load } from 'js-yaml'
import { type OwnPackage, packageJsonOf } from '../own-packages.js'
import type { PackageManager } from '../package-manager.js'
import { TEMPLATES, withPackages } from './files.js'

type Tree = Record<string, unknown>

const FOLDER = join(TEMPLATES, 'docker')
const BUILD: Readonly<Record<PackageManager, string>> = {
  npm: 'npm ci && npm run build && npm prune --omit=dev',
  pnpm: 'npm install --global pnpm@10 && export CI=true && pnpm install && pnpm run build && pnpm prune --prod',
  yarn: 'yarn install && yarn run build',
  bun: 'npm install --global bun && bun install --frozen-lockfile && bun run build',
}
const HEADER = `# docker compose up --build runs the application with its servers. The logins are for this machine only.
`

const read = (name: string): string => readFileSync(join(FOLDER, name), 'utf8')

/** Adds what builds an image, and a compose file that has a server for each starter that needs one. */
export function withDocker(files: Map<string, string>, packages: readonly OwnPackage[], manager: PackageManager): void {
  const parts = ['app', ...packages.slice(1).map(({ folder }) => basename(folder))].map(
    (name) => `compose/${name}.yaml`,
  )
  const compose = parts
    .filter((name) => existsSync(join(FOLDER, name)))
    .map((name) => load(read(name)) as Tree)
    .reduce(merged)
  files.set('compose.yaml', HEADER + dump(compose, { lineWidth: -1 }))
  files.set('Dockerfile', read('Dockerfile').replace('__BUILD__', BUILD[manager]))
  files.set('.dockerignore', read('dockerignore'))
  // Its server there is PostgreSQL.
  const sql = packages.find(({ folder }) => basename(folder) === 'sql')
  if (sql) withPackages(files, { dependencies: { pg: packageJsonOf(sql.folder).peerDependencies?.pg as string } })
}

function merged(base: Tree, added: Tree): Tree {
  const entries = Object.entries(added).map(([key, value]) => [
    key,
    base[key] ? merged(base[key] as Tree, value as Tree) : value,
  ])
  return { ...base, ...Object.fromEntries(entries) }
}
