import { Property } from 'vernal'

export class SslSettings {
  @Property({ doc: 'Whether to serve HTTPS. By default, if there is a certificate or a key store.' })
  enabled?: boolean

  @Property({ doc: "The server's certificate, followed by its chain: the location of a PEM file, or the PEM text." })
  certificate?: string

  @Property({ doc: 'Its private key, given in the same way.' })
  certificatePrivateKey?: string

  @Property({ doc: 'The password of an encrypted private key.' })
  keyPassword?: string

  @Property({ doc: 'The location of a PKCS #12 file, in place of the certificate and its key.' })
  keyStore?: string

  @Property({ doc: 'The password of that file.' })
  keyStorePassword?: string

  @Property({ enum: ['none', 'want', 'need'], doc: 'Whether clients are asked for a certificate, or must have one.' })
  clientAuth: 'none' | 'want' | 'need' = 'none'

  @Property({ doc: "The PEM certificates that a client's must be signed by." })
  trustCertificate?: string

  @Property({ type: [String], enum: ['TLSv1.2', 'TLSv1.3'], minItems: 1, doc: 'The versions of TLS to accept.' })
  enabledProtocols: ('TLSv1.2' | 'TLSv1.3')[] = ['TLSv1.2', 'TLSv1.3']
}
