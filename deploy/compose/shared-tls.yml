# Adds TLS to shared.yml. SHOPFARM_CERTIFICATES is the folder that deploy/certificates.sh wrote.

services:
  coordinator:
    environment:
      SHOPFARM_TLS_CERT: /tls/coordinator.pem
      SHOPFARM_TLS_KEY: /tls/coordinator.key
    volumes:
      - ${SHOPFARM_CERTIFICATES:?give the full path of the certificates}/ca.pem:/tls/ca.pem:ro
      - ${SHOPFARM_CERTIFICATES}/coordinator.pem:/tls/coordinator.pem:ro
      - ${SHOPFARM_CERTIFICATES}/coordinator.key:/tls/coordinator.key:ro
    healthcheck:
      test: [CMD, shopfarm, health, --coordinator, "https://localhost:7411", --tls-ca, /tls/ca.pem]

  worker:
    environment:
      SHOPFARM_COORDINATOR: https://coordinator:7411
      SHOPFARM_TLS_CA: /tls/ca.pem
    volumes:
      - ${SHOPFARM_CERTIFICATES}/ca.pem:/tls/ca.pem:ro
