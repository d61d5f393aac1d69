
# A @Controller's view names are found in resources/templates/.
# vernal.thymeleaf.prefix: classpath:/templates/
# vernal.thymeleaf.suffix: .html
