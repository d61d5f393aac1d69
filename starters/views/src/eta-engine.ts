import { Eta } from 'eta'
import type { EngineFactory } from './template-view-resolver.js'

export const createEta: EngineFactory<Eta> = (files, helpers, cache) => {
  // With `debug`, an error names its template and line.
  const eta = new Eta({ autoEscape: true, cache, debug: true })
  eta.resolvePath = (name, options): string => files.resolve(name, options?.filepath ?? '')
  eta.readFile = (name): string => files.read(name)
  return { native: eta, render: (name, variables) => eta.render(name, { ...helpers, ...variables }) }
}
