import { ExtensionPoint } from 'vernal'

/** Adds to the info endpoint. Where two give the same key, the later in `@Order` counts. */
export abstract class InfoContributor extends ExtensionPoint {
  /** The keys to add. May be async. */
  abstract contribute(): object | Promise<object>
}
