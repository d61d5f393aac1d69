
# A @Controller's view names are found in resources/templates/, as /hello shows.
# vernal.thymeleaf.cache: false # shows edits without a restart
