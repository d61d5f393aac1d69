export { OnClose, OnMessage, OnOpen, WebSocketController } from './api/decorators.js'
export { WebSocketBroadcaster } from './api/websocket-broadcaster.js'
export { type CloseStatus, WebSocketSession } from './api/websocket-session.js'
export { WebSocketAutoConfiguration } from './autoconfigure/websocket-auto-configuration.js'
