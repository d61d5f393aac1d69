/** Rejects if work takes too long. The work itself goes on. */
export function within<T>(millis: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`no answer within ${millis} ms (vernal.jobs.timeout)`)), millis)
    work.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}

/** Why a server's command failed. The error itself must not be logged, since ioredis adds the command's arguments. */
export function reasonOf(error: unknown): string {
  const { name, message, code }: Partial<NodeJS.ErrnoException> = Object(error)
  const [reason = ''] = String(message || code || error).split(/,? with args beginning with|\.?\s*$/)
  return name === 'MaxRetriesPerRequestError' ? 'there is no connection' : reason
}
