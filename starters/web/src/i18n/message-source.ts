import { ExtensionPoint } from 'vernal'

/** Looks texts up by key and locale. Views, validation and `RequestContext.getMessage` all use this bean. */
export abstract class MessageSource extends ExtensionPoint {
  /** The text with `{0}`… filled in, or nothing if no bundle has the key. */
  abstract getMessage(code: string, args: readonly unknown[], locale: string): string | undefined
}
