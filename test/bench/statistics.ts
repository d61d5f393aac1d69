export function median(values) {
  const sorted = values.toSorted((a, b) => a - b)
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2
}

/** The median of some ratios, with their quartiles. */
export function spread(ratios) {
  const sorted = ratios.toSorted((a, b) => a - b)
  const [low, high] = [0.25, 0.75].map((share) => sorted[Math.round((sorted.length - 1) * share)].toFixed(2))
  return `${median(ratios).toFixed(2)} (middle half ${low} to ${high})`
}
