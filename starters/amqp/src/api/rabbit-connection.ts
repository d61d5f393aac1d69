import type { RecoveringChannelModel } from 'amqplib'

/** The type of the bean that holds amqplib's connection. One of your own must be made with its option `recovery`. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: amqplib exports no class, and a bean's type must exist at run time
export abstract class RabbitConnection {}
export interface RabbitConnection extends RecoveringChannelModel {}
