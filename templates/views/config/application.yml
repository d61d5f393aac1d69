
# Install nunjucks, handlebars or eta, and a @Controller's view names are found in resources/templates/.
# vernal.nunjucks.suffix: .njk
