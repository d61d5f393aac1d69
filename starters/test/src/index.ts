export { ApplicationContextRunner } from './context-runner.js'
export { replaceBean, type TestApplication, type TestOptions, testApplication } from './test-application.js'
export type { TestRequestInit } from './test-client.js'
export type { TestContext } from './test-context.js'
