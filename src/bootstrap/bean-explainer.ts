import type { BeanInfo } from '../container/definition.js'
import { ExtensionPoint } from '../container/extension-point.js'

/** Adds to what `vernal explain` says about a bean. The beans that it is given are created only if it uses them. */
export abstract class BeanExplainer extends ExtensionPoint {
  /** Lines to show below the bean, if any. */
  abstract explain(bean: BeanInfo): readonly string[]
}
