import { MessageListeners } from '@vernal/starter-messaging'
import { Aspect, type BeanMethod, OnDecorated, Optional } from 'vernal'
import { type Listening, RabbitListener } from './api/rabbit-listener.js'
import { Consumers } from './broker/consumers.js'
import { RabbitProperties } from './connection/rabbit-properties.js'

/** Collects the methods that have `@RabbitListener()`. */
@Aspect('vernal.rabbitmq.listeners')
export class RabbitListeners {
  constructor(
    private readonly listeners: MessageListeners,
    private readonly properties: RabbitProperties,
    @Optional() private readonly consumers?: Consumers,
  ) {}

  @OnDecorated(RabbitListener)
  add(method: BeanMethod<Listening>): void {
    this.listeners.add(method, this.properties.listener.simple, (source) => this.consumers?.of(source, method.place))
  }
}
