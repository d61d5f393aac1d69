import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { readPackageJson } from '../../bootstrap/package-json.js'
import { DEPENDENCY_FIELDS } from './replacements.js'

/** Sets dependencies where they stand, and perhaps the edition. The file keeps its indentation and line ends. */
export function editPackageJson(
  root: string,
  specifiers: Readonly<Record<string, string>>,
  edition: number | undefined,
): void {
  const json = readPackageJson(root) as Record<string, Record<string, unknown> | undefined>
  const fieldsWith = (name: string): string[] => DEPENDENCY_FIELDS.filter((field) => json[field]?.[name] !== undefined)
  for (const [name, specifier] of Object.entries(specifiers)) {
    const newHome = name === 'typescript' ? ['devDependencies'] : fieldsWith('vernal').slice(0, 1)
    for (const field of fieldsWith(name).length > 0 ? fieldsWith(name) : newHome)
      json[field] = { ...json[field], [name]: specifier }
  }
  if (edition !== undefined) json.vernal = { ...json.vernal, edition }

  const path = join(root, 'package.json')
  const before = readFileSync(path, 'utf8')
  const text = `${JSON.stringify(json, null, /^[ \t]+(?=")/m.exec(before)?.[0] ?? 2)}\n`
  writeFileSync(path, before.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text)
}
