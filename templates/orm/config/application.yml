
# In memory and without migrations, the entities' tables are created at start-up.
# For a database that is kept, npx vernal migration <name> writes what creates them.
# vernal.orm.ddl-auto: validate
# vernal.orm.show-sql: true
# vernal.data.web.pageable.max-page-size: 100
