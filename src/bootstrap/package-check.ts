import { isBuiltin } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { ConditionOutcome } from '../conditions/condition.js'
import { APPLICATION } from '../container/definition.js'
import type { Overrides } from './overrides.js'
import { findInstalled } from './package-json.js'
import type { Packages } from './packages.js'

/** What `@ConditionalOnClass` means: the package is declared and installed, and has the export if one is named. */
export async function checkPackage(
  { application, starters }: Packages,
  specifier: string,
  pretended: Overrides['packages'] = {},
): Promise<ConditionOutcome> {
  const [module = '', exported] = specifier.split('#')
  const name = module
    .split('/')
    .slice(0, module.startsWith('@') ? 2 : 1)
    .join('/')
  if (Object.hasOwn(pretended, name))
    return {
      match: pretended[name] === true,
      reason: `the test has made ${name} ${pretended[name] ? 'present' : 'absent'}`,
    }
  if (module.startsWith('node:')) {
    if (!isBuiltin(module)) return { match: false, reason: `this Node has no ${module}`, fix: 'Use a newer Node.' }
    return checkExport(module, module, exported, `Node has ${module}`)
  }

  const everyone = [application, ...starters]
  const declarers = everyone.filter(({ declared }) => declared.includes(name))
  const declarer = declarers.find(({ folder }) => findInstalled(name, folder))
  if (!declarer) {
    const fix = `Install ${name}: npm install ${name}`
    if (declarers.length > 0) return { match: false, reason: `${name} is declared but not installed`, fix }
    const reason = everyone.some(({ folder }) => findInstalled(name, folder))
      ? `${name} is in node_modules, but neither the application nor a starter declares it`
      : `${name} is not installed`
    return { match: false, reason, fix }
  }

  const reason = `${name} is installed, and declared by ${declarer.name === APPLICATION ? 'the application' : declarer.name}`
  if (module === name && exported === undefined) return { match: true, reason }
  // Node 20 cannot resolve an ES module from another file's point of view.
  const { moduleResolve } = await import('import-meta-resolve')
  let url: URL
  try {
    url = moduleResolve(module, pathToFileURL(join(declarer.folder, 'package.json')), new Set(['node', 'import']))
  } catch {
    return { match: false, reason: `${name} has no module ${module}`, fix: `Install a version of ${name} that has it.` }
  }
  return checkExport(url.href, module, exported, reason)
}

async function checkExport(
  url: string,
  module: string,
  exported: string | undefined,
  reason: string,
): Promise<ConditionOutcome> {
  if (exported === undefined) return { match: true, reason }
  const namespace = await import(url)
  // Node cannot always see the names that a CommonJS module exports.
  if (exported in namespace || Object.hasOwn(Object(namespace.default), exported)) return { match: true, reason }
  return {
    match: false,
    reason: `${module} has no export ${exported}`,
    fix: `Install a version of ${module} that has it.`,
  }
}
