export { default } from '@fastify/static'
