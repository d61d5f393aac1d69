
# Only this application's own pages may open its WebSockets, unless you list other origins.
# vernal.websocket.allowed-origins: [http://localhost:5173]
# vernal.websocket.max-message-size: 64KB
