import type { MessageRoute } from '@vernal/starter-messaging'
import { isCarried } from './headers.js'

/** A comma makes a list, `?` starts options, and a prefix chooses the kind. */
const SPECIAL = /[,?\p{Cc}]|^[\s/]|\s$|:\/\//u
const LONGEST_NAME = 1000
const TEMPORARY = /^\/remote-temp-(queue|topic)\//

/** Throws unless ActiveMQ takes the text as one name. Only a listener's may have wildcards. */
export function checkName(name: string, what: string, mayHaveWildcards: boolean = false): void {
  const isText = typeof name === 'string' && name !== '' && name.length <= LONGEST_NAME && isCarried(name)
  if (isText && !SPECIAL.test(name) && (mayHaveWildcards || !/[*>]/.test(name))) return
  throw new TypeError(
    `${what} must be one name of 1 to ${LONGEST_NAME} characters, without ${mayHaveWildcards ? '' : '* > '}, ? emoji, control characters, outer spaces, or a prefix such as /topic/ or queue://.`,
  )
}

/** The route to a `replyTo`, which is the name of a queue, or STOMP's path for any other kind. */
export function replyRoute(replyTo: string): MessageRoute {
  const [, kind, name = replyTo] = /^\/(topic|remote-temp-queue|remote-temp-topic)\/(.*)$/s.exec(replyTo) ?? []
  checkName(name, 'replyTo')
  return kind === 'topic' ? { destination: name, topic: true } : { destination: replyTo, topic: false }
}

export function pathOf({ destination, topic }: MessageRoute): string {
  return TEMPORARY.test(destination) ? destination : `/${topic ? 'topic' : 'queue'}/${destination}`
}

/** Whether a listener's destination takes in a name. `*` stands for one part between dots, and `>` for the rest. */
export function covers(pattern: string, name: string): boolean {
  const [wanted, parts] = [pattern.split('.'), name.split('.')]
  const rest = wanted.indexOf('>')
  const fixed = rest < 0 ? wanted : wanted.slice(0, rest)
  const isLongEnough = rest < 0 ? parts.length === fixed.length : parts.length >= fixed.length
  return isLongEnough && fixed.every((part, index) => part === '*' || part === parts[index])
}
