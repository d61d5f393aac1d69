import { existsSync, realpathSync } from 'node:fs'
import { dirname, relative, resolve } from 'node:path'
import { guardsOf } from '../conditions/condition.js'
import { childrenOf, classElement, type Element, subtreeOf } from '../conditions/element.js'
import type { Class } from '../config/binding/decorators.js'
import { APPLICATION } from '../container/definition.js'
import { annotatedMembers, annotationsOf, componentsDeclaredIn } from '../container/metadata.js'
import { loadRecordedClasses } from '../container/read-definitions.js'
import { typesOf } from '../container/registry.js'
import { displayPath, type SourcePlace } from '../diagnostics/source-place.js'
import { failure } from '../diagnostics/startup-error.js'
import { isAutoConfiguration } from './auto-configuration.js'
import { FailureAnalyzer } from './failure-report.js'
import { importClasses } from './import-module.js'
import { brokenManifest } from './manifest.js'
import type { RunOptions } from './options.js'
import { findPackageRoot } from './package-json.js'
import { discoverPackages, type Package, type Packages } from './packages.js'
import { isComponent, modulesIn } from './scanner.js'
import { requireRecords } from './type-records.js'

/** The code that makes up an application, before any setting or condition has had its say. */
export interface Discovery {
  readonly root: string
  readonly packages: Packages
  /** The paths of the scanned modules. */
  readonly modules: readonly string[]
  /** Those that are listed or that the scanned modules export, components or not. */
  readonly classes: readonly Class[]
  readonly components: readonly Element[]
  /** In manifest order. */
  readonly autoConfigurations: readonly Element[]
  readonly analyzers: readonly FailureAnalyzer[]
  readonly warnings: readonly string[]
}

/** `onImport` hears of each module before it is imported, since an import may never end. */
export async function discover(
  options: RunOptions,
  caller: SourcePlace | undefined,
  onImport: (file: string) => void,
): Promise<Discovery> {
  const folders = [options.scan ?? []].flat()
  const root = findRoot(options.root, folders[0], caller)
  const packages = discoverPackages(root, options.overrides)
  const { main } = packages.application.json
  const entryFiles = [caller?.file, process.argv[1], main && resolve(root, main)].flatMap((file) =>
    file && existsSync(file) ? [realpathSync(file)] : [],
  )
  const load = (file: string): Promise<Class[]> => {
    onImport(file)
    return importClasses(file)
  }
  const files = [...new Set(folders.flatMap((folder) => modulesIn(folder, root, entryFiles)))]
  const classes = [...(options.components ?? [])].map((type) => requireClass(type, caller))
  const exported: Class[] = []
  for (const file of files) exported.push(...(await load(file)))
  classes.push(...exported.filter(isComponent))
  const bystanders: Class[] = []
  const { classesIn } = options.overrides ?? {}
  for (const file of classesIn ? modulesIn(classesIn, root, entryFiles) : []) bystanders.push(...(await load(file)))
  await loadRecordedClasses(entryFiles)
  const own = [...new Set(classes)].map((type) => classElement(type, APPLICATION))

  const listed: Element[] = []
  const analyzers: FailureAnalyzer[] = []
  for (const owner of [packages.application, ...packages.starters]) {
    for (const file of owner.manifest?.autoConfigurations ?? []) {
      const found = expect(owner, file, (await load(file)).filter(isAutoConfiguration), 'an @AutoConfiguration() class')
      listed.push(...found.map((type) => classElement(type, owner.name)))
    }
    for (const file of owner.manifest?.failureAnalyzers ?? []) {
      const found = (await load(file)).filter((type) => type.prototype instanceof FailureAnalyzer)
      analyzers.push(
        ...expect(owner, file, found, 'a class that extends FailureAnalyzer').map((type) =>
          Reflect.construct(type, []),
        ),
      )
    }
  }

  await loadRecordedClasses(entryFiles)
  const reachable = [...own, ...listed].flatMap((element) => [...subtreeOf(element)].filter(({ method }) => !method))
  requireRecords(
    [packages.application, ...packages.starters],
    reachable.map(({ type }) => type),
  )
  const imported = reachable.filter(
    ({ type }) => isAutoConfiguration(type) && !listed.some((other) => other.type === type),
  )
  const candidates = [...imported.map((element) => ({ ...element, parent: undefined })), ...listed]
  return {
    root,
    packages,
    modules: files,
    classes: [...new Set([...classes, ...exported, ...bystanders])],
    components: own.filter(({ type }) => !isAutoConfiguration(type)),
    autoConfigurations: candidates.filter(
      ({ type }, index) => candidates.findIndex((other) => other.type === type) === index,
    ),
    analyzers,
    warnings: [
      ...packages.warnings,
      ...unexportedComponents(files, reachable),
      ...forgottenComponents(exported, reachable),
    ],
  }
}

function findRoot(given: string | undefined, scanned: string | undefined, caller: SourcePlace | undefined): string {
  const callerFolder = caller && !/[/\\]node_modules[/\\]/.test(caller.file) ? dirname(caller.file) : process.cwd()
  const start = scanned === undefined ? callerFolder : resolve(findPackageRoot(callerFolder) ?? callerFolder, scanned)
  const root = resolve(given ?? findPackageRoot(start) ?? start)
  if (existsSync(root)) return realpathSync(root)
  const problem = `The application's folder, ${root}, does not exist.`
  throw failure('INVALID_DECLARATION', { problem, place: caller?.toString(), fix: 'Correct the root or scan option.' })
}

function requireClass(type: unknown, caller: SourcePlace | undefined): Class {
  if (typeof type === 'function') return type
  const problem = `The list of components has a value of type ${typeof type}, which is not a class.`
  throw failure('INVALID_DECLARATION', {
    problem,
    place: caller?.toString(),
    fix: 'List classes, and return objects from @Bean methods.',
  })
}

function expect(owner: Package, file: string, classes: Class[], what: string): Class[] {
  if (classes.length > 0) return classes
  const problem = `lists ${relative(owner.folder, file)}, which does not export ${what}.`
  throw brokenManifest(owner.folder, owner.name, problem, `Export ${what} from it, or take it off the list.`)
}

function unexportedComponents(files: readonly string[], reachable: readonly Element[]): string[] {
  const found = new Set(reachable.map(({ type, identity }) => `${identity.place?.file}#${type.name}`))
  return files.flatMap((file) =>
    [...componentsDeclaredIn(file)]
      .filter((name) => !found.has(`${file}#${name}`))
      .map((name) => `${name} in ${displayPath(file)} is a component but is not exported, so scanning left it out.`),
  )
}

/** Classes with `@Bean` methods, listeners or conditions, that nothing registers or extends. */
function forgottenComponents(exported: readonly Class[], reachable: readonly Element[]): string[] {
  const used = new Set(
    reachable.flatMap((element) => [element, ...childrenOf(element)]).flatMap(({ identity }) => [...typesOf(identity)]),
  )
  return [...new Set(exported)]
    .filter((type) => !used.has(type))
    .filter(
      (type) =>
        guardsOf(annotationsOf(type)).length > 0 ||
        annotationsOf(type).imports ||
        annotatedMembers(type).some(({ annotations }) => annotations.bean || annotations.listensTo),
    )
    .map((type) => `${type.name} has bean decorators but no @Component() or @Configuration(), so scanning left it out.`)
}
