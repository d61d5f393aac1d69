import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { KERNEL_EDITION_DEFAULTS } from '../../bootstrap/editions.js'
import { declaredNames, findInstalled, readPackageJson } from '../../bootstrap/package-json.js'
import { KERNEL_ROOT } from '../../diagnostics/kernel-root.js'
import { bullets } from '../../diagnostics/wording.js'

export const EDITIONS_PAGE = 'docs/guides/editions.md'

/** What each key's change means, from the manual's own table. */
export function readMeanings(): Map<string, string> {
  const rows = readFileSync(join(KERNEL_ROOT, EDITIONS_PAGE), 'utf8').matchAll(/^\| `([\w.-]+)` \|.* \| (.+) \|\r?$/gm)
  const plain = (text: string): string =>
    text
      .replace(/\.? \[See below\]\(.*?\)/, '')
      .replace(/\[(.*?)\]\(.*?\)/g, '$1')
      .replaceAll('`', '')
  return new Map(Array.from(rows, ([, key = '', meaning = '']) => [key, plain(meaning)]))
}

/** What an edition changes for an application, by the manifests of the starters that it has installed. */
export function changesOf(edition: number, root: string, meanings: ReadonlyMap<string, string>): string {
  const json = readPackageJson(root)
  const manifests = declaredNames(json, true)
    .flatMap((name) => findInstalled(name, root) ?? [])
    .map((folder) => readPackageJson(folder).vernal)
  const defaults = Object.assign(
    {},
    KERNEL_EDITION_DEFAULTS[edition],
    ...manifests.map((each) => Object(each).editionProperties?.[edition]),
  )
  const keys = Object.entries(defaults).map(([key, value]) =>
    [`${key} becomes ${JSON.stringify(value)}`, meanings.get(key)].filter(Boolean).join('\n'),
  )
  const types = edition === 2 && Object(json.vernal).recordTypes === undefined
  return bullets([
    ...(types
      ? [
          'Types are recorded\nRequests and settings are checked by them, and a response has only what its type declares',
        ]
      : []),
    ...keys,
  ])
}
