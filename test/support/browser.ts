import { locate } from './programs.js'

const executablePath = locate('chromium') ?? locate('chromium-browser') ?? locate('google-chrome')

/** Test options that skip where there is no browser. In CI nothing is skipped, so the test fails there. */
export const NEEDS_BROWSER = { skip: !executablePath && !process.env.CI && 'no Chromium on PATH' }

/** Calls `visit` with a page, and with the console errors that the page has had so far. */
export async function withPage(visit, contextOptions = {}) {
  if (!executablePath) throw new Error('No Chromium on PATH')
  const { chromium } = await import('playwright-core')
  const browser = await chromium.launch({
    executablePath,
    args: ['--disable-background-networking', '--disable-component-update'],
  })
  try {
    const page = await (await browser.newContext(contextOptions)).newPage()
    const errors = []
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()))
    page.on('pageerror', (error) => errors.push(error.message))
    await visit(page, errors)
  } finally {
    await browser.close()
  }
}
