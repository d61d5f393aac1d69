
# Under `vernal dev` and in tests, mail is kept and not sent while no host is set. Anywhere else, start-up needs one.
# vernal.mail.host: smtp.example.com
# vernal.mail.port: 587
# vernal.mail.username: shop
# vernal.mail.password: ${MAIL_PASSWORD}
# vernal.mail.from: Shop <shop@example.com>
# vernal.mail.base-url: https://shop.example.com # goes before the links in a template
