# Adds TLS to workers.yml. This machine needs only ca.pem in the folder SHOPFARM_CERTIFICATES.

services:
  worker:
    environment:
      SHOPFARM_TLS_CA: /tls/ca.pem
    volumes:
      - ${SHOPFARM_CERTIFICATES:?give the full path of the certificates}/ca.pem:/tls/ca.pem:ro
