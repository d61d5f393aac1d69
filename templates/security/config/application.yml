
# Every path needs a login. Without a password, one is generated and shown at each start.
# vernal.security.user.name: user
# vernal.security.user.password: ${ADMIN_PASSWORD}
# vernal.security.rules:
#   - { paths: [/, /css/**], access: permit-all }
#   - { paths: /admin/**, roles: ADMIN }
