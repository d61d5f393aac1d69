/** One broker's STOMP connector. */
export interface BrokerAddress {
  readonly host: string
  readonly port: number | undefined
  readonly isTls: boolean
}

/** Whether it has a scheme of the Java client. */
export function isOpenWireUrl(written: string): boolean {
  return /(^|[:(,])\s*(tcp|ssl|nio|nio\+ssl|vm):\/\//i.test(written)
}

/** @throws SyntaxError with a reason that quotes no part of the text, which may hold a password. */
export function parseBrokerUrl(written: string): BrokerAddress[] {
  const text = written.trim()
  const list = /^failover:(?:\/\/)?\(?(.*?)\)?(?:\?randomize=false)?$/is.exec(text)?.[1]
  return (list?.split(',') ?? [text]).map((each) => {
    const url = URL.canParse(each) ? new URL(each) : undefined
    if (each.includes('@')) throw new SyntaxError('expected no login in the URL; the keys user and password take it')
    if (each.includes('?')) throw new SyntaxError("expected no options after a ?, which are those of Java's client")
    const isAddress = url?.hostname && url.port !== '0' && url.pathname.length <= 1 && !url.hash
    if (!isAddress || !/^stomp(\+nio)?(\+ssl)?:$/.test(url.protocol))
      throw new SyntaxError('expected stomp://host:port, stomp+ssl://host:port, or a list of them in failover:(…)')
    return {
      host: url.hostname.replace(/^\[|\]$/g, ''),
      port: url.port ? Number(url.port) : undefined,
      isTls: url.protocol.endsWith('+ssl:'),
    }
  })
}
