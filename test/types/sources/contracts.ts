export interface Order {
  total: number
}
export interface Invoice {
  total: number
}
export interface Orders {
  count(): number
}
export interface Named {
  readonly name: string
}
export interface Check extends Named {}
export interface Store<T> {
  readonly label: string
  find(): T | undefined
}
export interface Missing {
  absent(): void
}
export type Clock = () => number

/** Nothing imports this file but for its types. */
export abstract class Mailer {
  abstract send(): string
}
export class Placed {}
export class Cancelled {}
