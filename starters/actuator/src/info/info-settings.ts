import type { PropertySource } from 'vernal'
import { sameName } from '../endpoint/exposure.js'

type Tree = Map<string, Tree | string>

/** The `info.*` settings as nested objects. The highest source wins, and gives the whole of a list. */
export function infoSettings(sources: readonly PropertySource[]): object {
  const root: Tree = new Map()
  for (const { properties } of sources.toReversed()) {
    const ownLists = new Set<Tree>()
    for (const { name, value } of properties) {
      const [first = '', ...path] = segmentsOf(name)
      if (first.toLowerCase() === 'info' && path.length > 0) put(root, path, value, ownLists)
    }
  }
  return Object.fromEntries([...root].map(([key, item]) => [key, plain(item)]))
}

function segmentsOf(name: string): string[] {
  if (/^[A-Z0-9_]+$/.test(name)) return name.toLowerCase().split('_')
  return Array.from(name.matchAll(/\[([^\]]*)\]|[^.[]+/g), ([whole, bracketed]) => bracketed ?? whole)
}

function put(tree: Tree, [written = '', ...rest]: readonly string[], value: string, ownLists: Set<Tree>): void {
  if (isIndex(written) && !ownLists.has(tree)) {
    if (isList(tree)) tree.clear()
    ownLists.add(tree)
  }
  const key = [...tree.keys()].find((each) => sameName(each, written)) ?? written
  if (rest.length === 0) return void tree.set(key, value)
  const known = tree.get(key)
  const child: Tree = known instanceof Map ? known : new Map()
  tree.set(key, child)
  put(child, rest, value, ownLists)
}

function isIndex(key: string): boolean {
  return /^\d+$/.test(key)
}

function isList(tree: Tree): boolean {
  return [...tree.keys()].every((_key, index) => tree.has(String(index)))
}

function plain(item: Tree | string): unknown {
  if (typeof item === 'string') return item
  if (isList(item)) return Array.from({ length: item.size }, (_unset, index) => plain(item.get(String(index)) ?? ''))
  return Object.fromEntries([...item].map(([key, each]) => [key, plain(each)]))
}
