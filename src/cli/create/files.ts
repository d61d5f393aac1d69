import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { basename, join } from 'node:path'
import { KERNEL_ROOT } from '../../bootstrap/package-json.js'
import type { OwnPackage } from '../vendor.js'

const TEMPLATES = join(KERNEL_ROOT, 'templates')

/** Only letters, digits and dashes, so the name is safe in package.json, YAML and HTML as it is. */
export function packageNameFor(folder: string): string {
  const words = basename(folder)
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .match(/[a-z0-9]+/g)
  const name = words?.join('-').slice(0, 100) ?? 'app'
  return name === 'vernal' ? 'vernal-app' : name
}

/** The new application's files by path: the base template, then each starter's, which adds to application.yml. */
export function applicationFiles(name: string, packages: readonly OwnPackage[]): Map<string, string> {
  const files = new Map<string, string>()
  for (const template of ['base', ...packages.slice(1).map(({ folder }) => basename(folder))]) {
    const folder = join(TEMPLATES, template)
    for (const path of existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : []) {
      if (statSync(join(folder, path)).isDirectory()) continue
      // npm leaves a .gitignore out of a package.
      const target = path
        .replaceAll('\\', '/')
        .replace(/^gitignore$/, '.gitignore')
        .replace(/\.template$/, '')
      const text = readFileSync(join(folder, path), 'utf8').replaceAll('__NAME__', name)
      files.set(target, (target === 'config/application.yml' ? (files.get(target) ?? '') : '') + text)
    }
  }
  const json = JSON.parse(files.get('package.json') ?? '')
  const sorted = packages.toSorted((a, b) => a.name.localeCompare(b.name, 'en'))
  json.dependencies = Object.fromEntries(sorted.map((each) => [each.name, `file:${each.tarball}`]))
  return files.set('package.json', `${JSON.stringify(json, null, 2)}\n`)
}
