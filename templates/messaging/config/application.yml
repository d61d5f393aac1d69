
# With the sql starter, a message that is sent in a transaction can wait for the commit.
# vernal.messaging.outbox.enabled: true
