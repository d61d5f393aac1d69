FROM node:24-slim AS build
WORKDIR /app
COPY . .
RUN __BUILD__

FROM node:24-slim
WORKDIR /app
COPY --from=build /app .
USER node
# Not through npm, so that signals reach the application.
CMD ["node", "dist/main.js"]
