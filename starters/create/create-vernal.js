#!/usr/bin/env node
import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'

const manifest = createRequire(import.meta.url).resolve('vernal/package.json')
await import(new URL('bin/create-vernal.js', pathToFileURL(manifest)).href)
