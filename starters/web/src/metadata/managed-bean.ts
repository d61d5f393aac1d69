import type { BeanInfo } from 'vernal'

/** A bean that may have handlers, as the layers below the container see it. */
export interface ManagedBean {
  readonly info: BeanInfo
  /** The singleton, or a fresh or scoped instance. */
  instance(): unknown
}
