import { describeShape } from '../../config/binding/shapes.js'
import type { KeyCatalog, KnownKey } from '../../config/catalog.js'
import { append } from '../../config/key-node.js'
import { Secrets } from '../../config/secrets.js'
import { writtenDefault } from '../../config/written-default.js'

/** A table of keys for each package that declares some. */
export function keyReferenceOf(catalog: KeyCatalog): string {
  const secrets = new Secrets(catalog.secrets)
  const bySource = new Map<string, KnownKey[]>()
  for (const key of catalog.keys) append(bySource, key.source, key)

  function row(key: KnownKey): string {
    const value = writtenDefault(key, secrets)
    const text = typeof value === 'object' ? JSON.stringify(value).replace(/^(\[\]|\{\})$/, '') : String(value ?? '')
    const cells = [
      `\`${key.key}\``,
      describeShape(key.shape),
      text ? `\`${text}\`` : key.options.required ? 'required' : '',
      key.options.doc ?? '',
    ]
    return `| ${cells.map((cell) => cell.replaceAll('|', '\\|').replaceAll('\n', ' ')).join(' | ')} |`
  }

  const tables = [...bySource].map(([source, keys]) => {
    const rows = keys.toSorted((a, b) => a.key.localeCompare(b.key, 'en')).map(row)
    return [`## ${source}`, '', '| Key | Type | Default | Meaning |', '| --- | --- | --- | --- |', ...rows].join('\n')
  })
  return `# Configuration keys\n\nWritten by \`vernal schema --markdown\` from the properties classes.\n\n${tables.join('\n\n')}\n`
}
