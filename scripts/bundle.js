// Node takes about a millisecond for each module that it loads, and the kernel and the web starter have hundreds.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { isAbsolute, join } from 'node:path'
import { root } from './workspace.js'

const KERNEL_ENTRIES = [
  './dist/cli/main.js',
  './dist/cli/packing.js',
  './dist/cli/dev/preload.js',
  './dist/cli/dev/after-build.js',
]

/**
 * Replaces what tsc has written with a few large modules. Those that are loaded by path keep it, and what is imported
 * late stays apart.
 * @param {string} project @returns {Promise<void>}
 */
export async function bundle(project) {
  const { rolldown } = await import('rolldown')
  const { vernal = {} } = JSON.parse(readFileSync(join(project, 'package.json'), 'utf8'))
  const listed =
    project === root ? KERNEL_ENTRIES : [vernal.autoConfigurations ?? [], vernal.failureAnalyzers ?? []].flat()
  const entries = ['./dist/index.js', ...listed].map((path) => [
    path.slice('./dist/'.length, -'.js'.length),
    join(project, path),
  ])
  const dir = join(project, 'dist')
  const compiled = new Map()
  for (const name of readdirSync(dir, { recursive: true }).filter((each) => /\.js(\.map)?$/.test(each))) {
    compiled.set(join(dir, name), readFileSync(join(dir, name), 'utf8'))
  }
  const build = await rolldown({
    input: Object.fromEntries(entries),
    platform: 'node',
    tsconfig: false,
    // The bundler's own helpers go in, and every other package stays out.
    external: (id) => !id.startsWith('.') && !isAbsolute(id) && !id.startsWith('@oxc-project/runtime'),
    preserveEntrySignatures: 'strict',
    treeshake: false,
    plugins: [{ name: 'source-maps', load: (id) => ({ code: compiled.get(id), map: compiled.get(`${id}.map`) }) }],
  })
  // Beans and reports go by the names of classes.
  const { output } = await build.write({
    dir,
    chunkFileNames: 'chunks/[name].js',
    keepNames: true,
    codeSplitting: {
      groups: [
        { name: 'shared', tags: ['$initial'], minShareCount: 2, test: (id) => !id.startsWith(join(dir, 'cli')) },
      ],
    },
    sourcemap: true,
    sourcemapExcludeSources: true,
    comments: false,
  })
  await build.close()
  const written = new Set(output.map(({ fileName }) => join(dir, fileName)))
  for (const path of compiled.keys()) if (!written.has(path)) rmSync(path)
}

/**
 * Makes one script of a package's `src/browser/`, and one style sheet of its `styles/`, in the order of their names.
 * @param {string} project @returns {Promise<void>}
 */
export async function bundleForBrowser(project) {
  const { build } = await import('rolldown')
  const [source, dir] = [join(project, 'src/browser'), join(project, 'dist/browser')]
  await build({ input: join(source, 'main.ts'), platform: 'browser', tsconfig: false, output: { dir, minify: true } })
  const sheets = readdirSync(join(source, 'styles')).sort()
  writeFileSync(
    join(dir, 'style.css'),
    sheets.map((name) => readFileSync(join(source, 'styles', name), 'utf8')).join(''),
  )
}
