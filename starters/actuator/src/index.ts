export { type Health, HealthIndicator } from './health/health-indicator.js'
