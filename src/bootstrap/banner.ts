import { KERNEL_ROOT } from '../diagnostics/kernel-root.js'
import type { Configured } from './configure.js'
import { readPackageJson } from './package-json.js'

const SPROUT = `
   _ _
  (_Y_)  Vernal %s
  __|__
`

/** The application's own banner, or ours. A placeholder that has no value, or a secret one, is not filled in. */
export function bannerText({ kernel, resources, settings }: Configured): string {
  const path = resources.find(kernel.banner.location)
  if (!path) return `${SPROUT.replace('%s', readPackageJson(KERNEL_ROOT).version ?? '')}\n`
  const text = resources.readText(path).replace(/\$\{[^{}]*\}/g, (placeholder) => {
    const resolved = settings.tryResolve({
      path: [],
      name: 'banner',
      text: placeholder,
      origin: path,
      kind: 'default',
    })
    return resolved && !resolved.secret ? settings.secrets.scrub(resolved.text) : placeholder
  })
  return text.endsWith('\n') ? text : `${text}\n`
}
