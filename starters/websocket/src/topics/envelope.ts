import type { Frame } from './frame.js'

/** Old and new instances meet during a deployment, so a change to the form needs a new version. */
const VERSION = 1

export interface Envelope {
  /** The instance that has published it, and has already served its own subscribers. */
  readonly sender: string
  readonly topic: string
  readonly frame: Frame
}

export function writeEnvelope({ sender, topic, frame: { data, isBinary } }: Envelope): string {
  const content = isBinary ? { bytes: data.toString('base64') } : { text: data.toString() }
  return JSON.stringify({ version: VERSION, sender, topic, ...content })
}

/** Gives the envelope, or else the reason why it cannot be read, which never quotes it. */
export function readEnvelope(json: string): Envelope | string {
  let fields: Record<string, unknown>
  try {
    fields = Object(JSON.parse(json))
  } catch {
    return 'it is not JSON'
  }
  const { version, sender, topic, text, bytes } = fields
  if (typeof version === 'number' && version > VERSION)
    return `it has a newer version than ${VERSION}, which this release reads`
  if (version === VERSION && typeof sender === 'string' && typeof topic === 'string') {
    if (typeof text === 'string') return { sender, topic, frame: { data: Buffer.from(text), isBinary: false } }
    if (typeof bytes === 'string')
      return { sender, topic, frame: { data: Buffer.from(bytes, 'base64'), isBinary: true } }
  }
  return 'it is not in the form of a broadcast'
}
