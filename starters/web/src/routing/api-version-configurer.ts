/** Where a request's API version is read, and which versions there are. A `WebMvcConfigurer` can adjust it. */
export class ApiVersionConfigurer {
  /** @internal */
  readonly settings: ApiVersionSettings = { mediaTypeParameters: new Map(), supported: [], detectsSupported: true }

  useRequestHeader(name: string): this {
    return this.#with({ header: name })
  }

  useQueryParam(name: string): this {
    return this.#with({ queryParameter: name })
  }

  /** The segment's index, from 0, below the context path. Mappings have a variable there. */
  usePathSegment(index: number): this {
    return this.#with({ pathSegment: index })
  }

  /** As in `Accept: application/json; version=1.2`. Content-Type is read too. */
  useMediaTypeParameter(mediaType: string, name: string): this {
    this.settings.mediaTypeParameters.set(mediaType.toLowerCase(), name.toLowerCase())
    return this
  }

  /** By default a request must name a version, unless there is a default one. */
  setVersionRequired(isRequired: boolean): this {
    return this.#with({ isRequired })
  }

  setDefaultVersion(defaultVersion: string): this {
    return this.#with({ defaultVersion })
  }

  addSupportedVersions(...versions: string[]): this {
    return this.#with({ supported: [...this.settings.supported, ...versions] })
  }

  /** Whether the versions that mappings name count as supported, as they do by default. */
  detectSupportedVersions(detectsSupported: boolean): this {
    return this.#with({ detectsSupported })
  }

  #with(settings: Partial<ApiVersionSettings>): this {
    Object.assign(this.settings, settings)
    return this
  }
}

export interface ApiVersionSettings {
  readonly header?: string
  readonly queryParameter?: string
  readonly pathSegment?: number
  readonly mediaTypeParameters: Map<string, string>
  readonly isRequired?: boolean
  readonly defaultVersion?: string
  readonly supported: readonly string[]
  readonly detectsSupported: boolean
}
