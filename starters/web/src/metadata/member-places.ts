import { type Class, placeOfDecorated } from 'vernal'
import { Annotation, type Member } from './annotations.js'

const places = new Annotation<{ toString(): string }>()

/** For a decorator of a field or method, so that a report can point at it. */
export function notePlace(target: object, member: Member): void {
  const place = member === undefined || places.own(target, member) ? undefined : placeOfDecorated()
  if (place) places.set(target, member, place)
}

/** Nothing, for a member that has no decorator. */
export function placeOfMember(type: Class, name: string): string | undefined {
  return places.find(type, name)?.toString()
}
