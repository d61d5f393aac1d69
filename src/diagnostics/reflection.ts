/// <reference types="reflect-metadata" preserve="true" />
import { createRequire } from 'node:module'

// Required, not imported: Node would first scan the whole of a CommonJS module for its export names.
createRequire(import.meta.url)('reflect-metadata')
