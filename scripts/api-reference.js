// Reads each package's public exports, with their doc comments, from the declaration files that tsc has written.
import { existsSync, readFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { folders, root } from './workspace.js'

/** @typedef {{ name: string, doc?: string, code?: string, from?: string }} Export `from` names another package */

const NAMES_FROM = /^(?:export|import) (?:type )?(\{[^}]*\}|\w+) from '([^']+)'/gm
/** tsc starts each top-level statement at the margin, and indents or closes what belongs to it. */
const STATEMENT = /^(\/\*\*(?:(?!\*\/)[\s\S])*\*\/\n)?(export .*(?:\n[ })\]>].*)*)/gm
const DECLARED = /^export (?:declare )?(?:abstract )?(?:class|interface|type|const|function|enum) (\w+)/

/** @param {string} file @returns {{ name: string, from: string }[]} */
function namesFromElsewhere(file) {
  return [...readFileSync(file, 'utf8').matchAll(NAMES_FROM)].flatMap(([, names, from]) =>
    Array.from(names.matchAll(/(\w+)\s*(?:[,}]|$)/g), ([, name]) => ({ name, from })),
  )
}

/** @param {string} comment @returns {string} */
function textOf(comment) {
  return comment
    .replace(/^\/\*\*|\*\/\n$/g, '')
    .replace(/^ \* ?/gm, '')
    .trim()
}

/** @param {string} name @param {string} specifier @param {string} parent @returns {Export} */
function describe(name, specifier, parent) {
  if (!specifier.startsWith('.')) return { name, from: specifier }
  const file = join(dirname(parent), specifier.replace(/\.js$/, '.d.ts'))
  const [first, ...overloads] = [...readFileSync(file, 'utf8').matchAll(STATEMENT)].filter(
    ([, , code]) => DECLARED.exec(code)?.[1] === name,
  )
  if (!first) {
    const passedOn = namesFromElsewhere(file).find((each) => each.name === name)
    if (!passedOn) throw new Error(`${file} does not declare ${name}.`)
    return describe(name, passedOn.from, file)
  }
  const code = [first[2], ...overloads.map(([whole]) => whole)]
    .join('\n')
    .replace(/^export (declare )?/gm, '')
    .replace(/^ +(#private|private .*);\n/gm, '')
    .replace(/import\(["'][^"']+["']\)\./g, '')
    .replace(/^( {4})+/gm, (indent) => indent.slice(indent.length / 2))
    .replace(/;$/gm, '')
  return { name, doc: first[1] && textOf(first[1]), code }
}

/** @returns {{ name: string, description: string, page: string, exports: Export[] }[]} */
export function publicApi() {
  return [root, ...folders('starters').sort()].flatMap((folder) => {
    const index = join(folder, 'dist/index.d.ts')
    if (!existsSync(index)) return []
    const { name, description } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
    const exports = namesFromElsewhere(index).map((each) => describe(each.name, each.from, index))
    const page = `${folder === root ? 'vernal' : basename(folder)}.md`
    return { name, description, page, exports: exports.sort((a, b) => a.name.localeCompare(b.name, 'en')) }
  })
}

/** @returns {Map<string, string>} the pages of docs/reference/api, by file name */
export function apiPages() {
  const notice = '<!-- Generated from the doc comments by npm run generate. -->'
  const packages = publicApi()
  const pages = packages.map(({ name, description, page, exports }) => {
    const own = exports.filter(({ from }) => !from)
    const others = [...new Set(exports.flatMap(({ from }) => from ?? []))].map((source) => {
      const names = exports.filter(({ from }) => from === source).map((each) => `\`${each.name}\``)
      return `It also exports these from \`${source}\`: ${names.join(', ')}.`
    })
    const sections = own.map(({ name, doc, code }) => `## ${name}\n\n${doc}\n\n\`\`\`typescript\n${code}\n\`\`\``)
    return [page, `${[notice, `# ${name}`, `${description}.`, ...others, ...sections].join('\n\n')}\n`]
  })
  const rows = packages.map(({ name, description, page }) => `| [${name}](${page}) | ${description} |`)
  const index = `${notice}\n\n# API reference\n\nEach page lists all that a package exports.\n\n| Package | Is |\n| --- | --- |\n${rows.join('\n')}\n`
  return new Map([['README.md', index], ...pages])
}
