import { isUtf8 } from 'node:buffer'
import { readdirSync, realpathSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { displayPath } from '../../diagnostics/source-place.js'
import { readBytes, readTextFile } from '../../resources/text-file.js'
import { type Entry, entryNamed, type Source } from '../entry.js'

/** A folder of mounted secrets: each file's path is a key, and its content the value. */
export function readConfigTree(folder: string, root: string): Source {
  function read(directory: string, prefix: string, above: readonly string[]): Entry[] {
    const real = realpathSync(directory)
    if (above.includes(real)) return []
    // Kubernetes keeps the real files in `..data` and links to them from the top.
    const names = readdirSync(directory).filter((name) => !name.startsWith('.'))
    return names.sort().flatMap((name) => {
      const path = join(directory, name)
      const stats = statSync(path, { throwIfNoEntry: false })
      if (stats?.isDirectory()) return read(path, `${prefix}${name}.`, [...above, real])
      return stats?.isFile() ? [readValue(path, prefix + name, displayPath(path, root))] : []
    })
  }
  return read(folder, '', [])
}

function readValue(path: string, key: string, origin: string): Entry {
  const details = { origin, kind: 'variable', literal: true, secret: true } as const
  const bytes = readBytes(path, origin)
  const isText = isUtf8(bytes) || /^(fffe|feff)/.test(bytes.toString('hex', 0, 2))
  // A key store may be mounted beside the passwords, and is a problem only if someone binds it.
  if (!isText || (isUtf8(bytes) && bytes.includes(0))) return entryNamed(key, { ...details, text: '', binary: true })
  const text = readTextFile(path, { label: origin })
  // `echo` ends a one-line secret with a line break; a certificate keeps its own.
  return entryNamed(key, { ...details, text: text.indexOf('\n') === text.length - 1 ? text.slice(0, -1) : text })
}
