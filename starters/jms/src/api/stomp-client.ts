import type { Client } from '@stomp/stompjs'

/** The type of the bean that holds stompjs's `Client`. One of your own must be connected when its method resolves. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: a bean's type must exist at run time, and Client says too little
export abstract class StompClient {}
export interface StompClient extends Client {}
