export function median(values) {
  const sorted = values.toSorted((a, b) => a - b)
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2
}

export function quartiles(values) {
  const sorted = values.toSorted((a, b) => a - b)
  return [0.25, 0.75].map((share) => sorted[Math.round((sorted.length - 1) * share)])
}
