
# The application connects to MongoDB at start-up, by default to the database "test" on localhost:27017.
# vernal.mongodb.uri: mongodb://localhost:27017/my-app
# vernal.mongodb.username: my-app
# vernal.mongodb.password: ${MONGODB_PASSWORD}
# vernal.mongodb.authentication-database: admin # where the user was created
