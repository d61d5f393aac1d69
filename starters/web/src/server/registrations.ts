import type {
  FastifyInstance,
  FastifyPluginAsync,
  FastifyPluginOptions,
  FastifyRegisterOptions,
  RouteOptions,
} from 'fastify'

/** A Fastify plugin as a bean. These are registered in `@Order`, before the application's routes. */
export class PluginRegistration<Options extends FastifyPluginOptions = FastifyPluginOptions> {
  readonly #register: (fastify: FastifyInstance) => PromiseLike<unknown>

  constructor(
    plugin: (fastify: FastifyInstance, options: Options, done: (error?: Error) => void) => unknown,
    options?: FastifyRegisterOptions<Options>,
  ) {
    this.#register = (fastify) =>
      fastify.register(plugin as FastifyPluginAsync<Options>, options as FastifyRegisterOptions<Options>)
  }

  /** @internal */
  async applyTo(fastify: FastifyInstance): Promise<void> {
    await this.#register(fastify)
  }
}

/** A raw Fastify route as a bean. It gets filters, CORS and error pages, but no context path, interceptors or converters. */
export class RouteRegistration {
  readonly options: RouteOptions

  constructor(options: RouteOptions) {
    this.options = options
  }
}
