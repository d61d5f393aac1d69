# yaml-language-server: $schema=./application.schema.json
#
# A variable (GREETING_SALUTATION=Hi) or a flag (--greeting.salutation=Hi) overrides any key here.
# `npx vernal explain <key>` says which value is in effect, and why.

vernal:
  application:
    name: "__NAME__"
  # Also read application-dev.yml, on top of this file:
  # profiles:
  #   active: dev

# Bound to GreetingProperties in src/greeting.ts.
greeting:
  salutation: Hello

logging:
  level:
    root: info # trace, debug, info, warn, error or off
