import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { importClasses } from '../../bootstrap/import-module.js'
import { packageOf } from '../../bootstrap/known-starters.js'
import type { Package } from '../../bootstrap/packages.js'
import { classElement, subtreeOf } from '../../conditions/element.js'
import { KeyCatalog } from '../../config/catalog.js'
import { Secrets } from '../../config/secrets.js'
import { writtenDefault } from '../../config/written-default.js'
import { TEMPLATES } from '../create/files.js'

const MAX_KEYS = 8

/** Lines of YAML comments: for our starters those of a new application, and for others their first keys. */
export async function mainKeysOf({ name, manifest }: Package): Promise<string[]> {
  const template = join(TEMPLATES, name.slice(packageOf('').length), 'config/application.yml')
  if (name.startsWith(packageOf('')) && existsSync(template)) {
    const lines = readFileSync(template, 'utf8').trim().split(/\r?\n/)
    return lines.map((line) => (line.startsWith('#') ? line : `# ${line}`))
  }
  const catalog = new KeyCatalog()
  for (const file of manifest?.autoConfigurations ?? []) {
    for (const type of await importClasses(file))
      for (const element of subtreeOf(classElement(type, name))) catalog.addClass(element.type, name)
  }
  const secrets = new Secrets(catalog.secrets)
  const keys = catalog.keys.toSorted(
    (a, b) => Number(b.options.required ?? false) - Number(a.options.required ?? false),
  )
  return keys.slice(0, MAX_KEYS).map((key) => {
    const value = secrets.isSecretKey(key.key) ? undefined : JSON.stringify(writtenDefault(key, secrets))
    const line = [`# ${key.key}:`, value, key.options.doc && `# ${key.options.doc}`].filter(Boolean).join(' ')
    // A line break would end the comment.
    return line.replace(/[\s\p{Cc}]+/gu, ' ')
  })
}
