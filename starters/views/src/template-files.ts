import { existsSync, readdirSync } from 'node:fs'
import { posix } from 'node:path'
import { ViewLocation } from '@vernal/starter-web'
import type { ResourceLoader } from 'vernal'
import type { TemplateProperties } from './template-properties.js'

/** The only way that an engine reaches files, so that no include or layout leaves the template folder either. */
export class TemplateFiles {
  readonly location: ViewLocation
  readonly #resources: ResourceLoader

  constructor(resources: ResourceLoader, { prefix, suffix }: TemplateProperties) {
    this.location = new ViewLocation(resources, prefix, suffix)
    this.#resources = resources
  }

  /** A template by its name, with or without the suffix. */
  read(name: string): string {
    const path = this.#pathOf(name)
    if (path) return this.#resources.readText(path)
    throw new Error(`No template is called ${JSON.stringify(name)}. Looked for: ${this.location.describe(name)}.`)
  }

  has(name: string): boolean {
    return this.#pathOf(name) !== undefined
  }

  #pathOf(name: string): string | undefined {
    return this.location.find(name) ?? this.location.findExactly(name)
  }

  /** What a template means by a name: one that starts with a dot is relative to it. */
  resolve(name: string, from: string): string {
    return /^\.\.?\//.test(name) ? posix.join(posix.dirname(from), name) : name
  }

  /** The names of all templates, without the suffix. */
  list(): string[] {
    const { folders, suffix } = this.location
    const files = folders
      .filter((folder) => existsSync(folder))
      .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: 'utf8' }))
    return files
      .filter((file) => file.endsWith(suffix))
      .map((file) => file.slice(0, file.length - suffix.length).replaceAll('\\', '/'))
  }
}
