# yaml-language-server: $schema=./application.schema.json
#
# `npm start` runs examples/staff with these settings.

server:
  port: 8080
  address: 127.0.0.1

# Bound to StaffProperties in examples/staff/src/staff-properties.ts.
staff:
  company: Example Company
  employees:
    - { name: Sample One, email: one@example.com, department: Engineering }
    - { name: Sample Two, email: two@example.com, department: Sales }
    - { name: Sample Three, email: three@example.com, department: Support }
