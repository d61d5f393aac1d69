
# Inject Kysely for a database, and put migrations such as V1__notes.sql in resources/db/migration/.
# Without a URL it is SQLite in memory. Choose one of these to keep the data:
# vernal.datasource.url: sqlite:data/app.db
# vernal.datasource.url: postgres://localhost:5432/app # needs npm install pg; mysql:// needs mysql2
# vernal.datasource.username: app
# vernal.datasource.password: ${DB_PASSWORD}
