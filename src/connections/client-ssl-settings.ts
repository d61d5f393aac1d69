import { Property } from '../config/binding/decorators.js'

/** The keys below `ssl` of a starter that connects to a server. An `SslReader` turns them into options for Node. */
export class ClientSslSettings {
  @Property({ doc: 'Whether to connect with TLS. By default, if the address says so or a certificate is set.' })
  enabled?: boolean

  @Property({ doc: "The authorities to trust in place of Node's: the location of a PEM file, or the PEM text." })
  trustCertificate?: string

  @Property({ doc: 'A certificate to show to the server, followed by its chain, given in the same way.' })
  certificate?: string

  @Property({ doc: 'Its private key, given in the same way.' })
  certificatePrivateKey?: string

  @Property({ doc: 'The password of an encrypted private key.' })
  keyPassword?: string
}
