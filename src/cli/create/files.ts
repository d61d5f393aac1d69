import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { basename, join } from 'node:path'
import { KERNEL_ROOT } from '../../diagnostics/kernel-root.js'
import { type OwnPackage, specifierOf } from '../own-packages.js'

export const TEMPLATES: string = join(KERNEL_ROOT, 'templates')

const VENDOR_NOTE = " Commit `vendor/`: it holds Vernal's own packages, which `npm ci` installs from there."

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
    for (const [path, text] of filesOf(template, { NAME: name, VENDOR: packages[0]?.tarball ? VENDOR_NOTE : '' }))
      files.set(path, (path === 'config/application.yml' ? (files.get(path) ?? '') : '') + text)
  }
  return withPackages(files, {
    dependencies: specifiersOf(packages.filter(({ forTests }) => !forTests)),
    devDependencies: specifiersOf(packages.filter(({ forTests }) => forTests)),
  })
}

/** A starter only works on its users' copy of our packages, so it has them as peers, and its own for development. */
export function starterFiles(name: string, packages: readonly OwnPackage[]): Map<string, string> {
  // `acme-starter-mail` has the keys `acme.mail.*`, and an `AcmeMailAutoConfiguration`.
  const own = name.split('-').filter((word) => !/^(starter|vernal|\d.*)$/.test(word))
  const words =
    own.length > 0 && !['server', 'logging', 'management', 'spring'].includes(own[0] ?? '') ? own : ['my', ...own]
  const CLASS = words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('')
  const files = filesOf('starter', { NAME: name, PREFIX: words.join('.'), CLASS })
  for (const [path, text] of filesOf('base', {}))
    if (['.gitignore', 'tsconfig.json'].includes(path)) files.set(path, text)
  files.set(
    'tsconfig.json',
    (files.get('tsconfig.json') ?? '').replace('"strict": true,', '$&\n    "declaration": true,'),
  )
  const peers = packages.filter(({ forTests }) => !forTests)
  return withPackages(files, {
    peerDependencies: Object.fromEntries(peers.map((each) => [each.name, `^${each.version}`])),
    devDependencies: specifiersOf(packages),
  })
}

function filesOf(template: string, words: Readonly<Record<string, string>>): Map<string, string> {
  const folder = join(TEMPLATES, template)
  const files = new Map<string, string>()
  for (const path of existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : []) {
    if (statSync(join(folder, path)).isDirectory()) continue
    // npm leaves a .gitignore out of a package.
    const target = path
      .replaceAll('\\', '/')
      .replace(/^gitignore$/, '.gitignore')
      .replace(/\.template$/, '')
    const text = readFileSync(join(folder, path), 'utf8')
    files.set(
      target,
      text.replace(/__([A-Z]+)__/g, (whole, word: string) => words[word] ?? whole),
    )
  }
  return files
}

function specifiersOf(packages: readonly OwnPackage[]): Record<string, string> {
  return Object.fromEntries(packages.map((each) => [each.name, specifierOf(each)]))
}

export function withPackages(
  files: Map<string, string>,
  added: Record<string, Record<string, string>>,
): Map<string, string> {
  const json = JSON.parse(files.get('package.json') ?? '')
  for (const [field, packages] of Object.entries(added)) {
    const all = Object.entries({ ...json[field], ...packages })
    json[field] = Object.fromEntries(all.sort(([a], [b]) => a.localeCompare(b, 'en')))
  }
  return files.set('package.json', `${JSON.stringify(json, null, 2)}\n`)
}
