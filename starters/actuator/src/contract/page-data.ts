// What the server and the dashboard's script agree on. Both come from one build, so none of it is public.
import type { DashboardPanel } from './panel.js'

/** Marks the script's requests. Some endpoints answer those in the forms below, which say more than Spring's. */
export const DASHBOARD_HEADER = 'x-vernal-dashboard'

export interface ServedEndpoint {
  readonly id: string
  /** Below the page's own path. */
  readonly path: string
  readonly isWritable: boolean
  readonly panel?: DashboardPanel | undefined
}

export interface PageData {
  readonly endpoints: readonly ServedEndpoint[]
  /** The starters' panels whose endpoints are not served. */
  readonly absent: readonly { readonly id: string; readonly title: string }[]
}

export interface Totals {
  /** Changes when the counts start again. */
  readonly startedAt: number
  readonly uptimeMillis: number
  readonly requests: number
  readonly serverErrors: number
  readonly requestMillis: number
  readonly residentBytes: number
  readonly heapBytes: number
}

export interface Decision {
  readonly name: string
  readonly source: string
  readonly verdict: 'applied' | 'stepped aside' | 'skipped' | 'excluded'
  readonly outcomes: readonly {
    readonly condition: string
    readonly match: boolean
    readonly reason: string
    readonly fix?: string | undefined
  }[]
}

export interface BeanNode {
  readonly name: string
  readonly type: string | undefined
  readonly source: string
  readonly scope: string
  readonly place: string | undefined
  readonly dependencies: readonly string[]
}

export interface SettingValue {
  readonly name: string
  readonly value: string
  readonly origin: string
}

export interface Setting {
  readonly key: string
  readonly doc: string | undefined
  readonly default: string | undefined
  readonly values: readonly SettingValue[]
  readonly overrode: readonly SettingValue[]
}

export interface Settings {
  readonly profiles: readonly string[]
  readonly showsValues: boolean
  readonly settings: readonly Setting[]
}
