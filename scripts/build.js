// Installs and compiles whatever is missing or out of date, so that `npm start` and `npm test` work on a fresh clone.
import { spawnSync } from 'node:child_process'
import { copyFileSync, existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { bundle, bundleForBrowser } from './bundle.js'
import { buildApplication, compile, folders, root } from './workspace.js'

/** @param {string} path @returns {number} the latest change at or below a path, deletions included */
function lastChange(path) {
  const stats = statSync(path, { throwIfNoEntry: false })
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0
  return Math.max(stats.mtimeMs, ...readdirSync(path).map((name) => lastChange(join(path, name))))
}

if (!['typescript', 'rolldown', 'vernal'].every((name) => existsSync(join(root, 'node_modules', name)))) {
  // The npm that called this script passes its own flags on, such as the --prefix of `npm exec` or --dry-run.
  const env = { ...process.env, npm_config_dry_run: 'false', npm_config_global: 'false' }
  const command = 'npm ci --include=dev --ignore-scripts --prefix .'
  const { status } = spawnSync(command, { cwd: root, env, shell: true, stdio: ['ignore', 2, 2] })
  if (status !== 0) process.exit(status ?? 1)
}

// The kernel's tarball carries the starters, and a nested package.json with "exports" would mislead tools.
for (const starter of folders('starters'))
  copyFileSync(join(starter, 'package.json'), join(starter, 'carried-package.json'))

let rebuild = process.argv.includes('--force')
for (const project of [root, ...folders('starters'), ...folders('examples')]) {
  if (!existsSync(join(project, 'tsconfig.json'))) continue
  const stamp = join(project, 'dist/.built')
  const inputs = [
    ...['src', 'tsconfig.json', 'package.json'].map((name) => join(project, name)),
    join(root, 'tsconfig.base.json'),
  ]
  // Each project is checked against those before it, so one change rebuilds all that follow.
  rebuild ||= Math.max(...inputs.map(lastChange)) >= lastChange(stamp)
  if (!rebuild) continue
  rmSync(join(project, 'dist'), { recursive: true, force: true })
  if (folders('examples').includes(project)) buildApplication(project)
  else {
    compile(join(project, 'tsconfig.json'))
    await bundle(project)
    if (existsSync(join(project, 'src/browser'))) {
      compile(join(project, 'src/browser/tsconfig.json'))
      await bundleForBrowser(project)
    }
  }
  writeFileSync(stamp, '')
}
