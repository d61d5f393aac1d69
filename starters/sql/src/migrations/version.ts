/** Numbers with dots or underscores between them, and short enough for the history table. */
export const VERSION = /^(?=.{1,100}$)\d+([._]\d+)*$/

/** One spelling for each version: `01_2.0` is `1.2`. */
export function normalizeVersion(written: string): string {
  return partsOf(written)
    .join('.')
    .replace(/(\.0)+$/, '')
}

export function compareVersions(first: string, second: string): number {
  const [a, b] = [partsOf(first), partsOf(second)]
  for (let at = 0; at < Math.max(a.length, b.length); at++) {
    const difference = (a[at] ?? 0n) - (b[at] ?? 0n)
    if (difference !== 0n) return difference < 0n ? -1 : 1
  }
  return 0
}

function partsOf(version: string): bigint[] {
  return version.split(/[._]/).map(BigInt)
}
