// The compiler has no hook for transformers, so compiled classes get their marks afterwards. No line moves.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { type Compilation, classesIn } from './compiler.js'
import { specifierOf } from './layout.js'

const MARKS =
  /static \{ __vernalTypes(?:\(\))?\.push\(\[this, \d+\]\) \} |^(?:import \{ declared as __vernalTypes \}|function __vernalTypes\(\)).*\n/gm
const SOURCE_MAP_LINE = /(?=^\/\/# sourceMappingURL=.*\s*(?![\s\S]))|(?![\s\S])/m

/** A class of a source file, and the index of its name in the record. */
export interface Marked {
  readonly name: string
  readonly index: number
}

/** An incremental build leaves the files that have not changed as they were. */
function removeMarks(file: string): string {
  const marked = readFileSync(file, 'utf8')
  const text = marked.replace(MARKS, '')
  if (text !== marked) writeFileSync(file, text)
  return text
}

/** Makes each class of a compiled file declare itself to the record as soon as it is defined. */
export function addMarks({ api, ts }: Compilation, file: string, recordFile: string, classes: readonly Marked[]): void {
  if (!existsSync(file)) return
  let text = removeMarks(file)
  const bom = text.startsWith('\uFEFF') ? '\uFEFF' : ''
  text = text.slice(bom.length)
  const parsed = api.createSourceFile(file, text)
  const waiting = [...classes]
  const isCommonJs = /^Object\.defineProperty\(exports, "__esModule"/m.test(text)
  const marks = classesIn(ts, parsed.sourceFile).flatMap(({ name, end }) => {
    // A class without a name may have been given one.
    const at = waiting.findIndex((each) => each.name === (name?.text ?? '').replace(/^default_\d+$/, ''))
    const [found] = at < 0 ? [] : waiting.splice(at, 1)
    return found ? { at: end - 1, index: found.index } : []
  })
  parsed.dispose()
  if (marks.length === 0) return
  for (const { at, index } of marks.sort((a, b) => b.at - a.at))
    text = `${text.slice(0, at)}static { __vernalTypes${isCommonJs ? '()' : ''}.push([this, ${index}]) } ${text.slice(at)}`
  const from = JSON.stringify(specifierOf(file, recordFile))
  const line = isCommonJs
    ? `function __vernalTypes() { return require(${from}).declared }\n`
    : `import { declared as __vernalTypes } from ${from};\n`
  writeFileSync(file, bom + text.replace(SOURCE_MAP_LINE, () => line))
}

/** For a project that no longer records its types. */
export function removeRecord(recordFile: string): void {
  const folder = dirname(recordFile)
  for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' }))
    if (/\.[cm]?js$/.test(name) && !name.includes('node_modules')) removeMarks(join(folder, name))
  rmSync(recordFile)
}
