
# The application connects to Elasticsearch 9 at start-up, on http://localhost:9200 by default.
# vernal.elasticsearch.uris: https://localhost:9200
# vernal.elasticsearch.api-key: ${ELASTICSEARCH_API_KEY} # or username and password
# vernal.elasticsearch.ssl.trust-certificate: config/http_ca.crt
