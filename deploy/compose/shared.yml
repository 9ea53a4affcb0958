# Opens the farm of docker-compose.yml to other machines, which must then give the token.
#
#   export SHOPFARM_ADDRESS=<an IP address of this machine> SHOPFARM_TOKEN=<a secret>
#   docker-compose -f docker-compose.yml -f deploy/compose/shared.yml up --build -d

services:
  coordinator:
    # SHOPFARM_HOST is the name that browsers use, where that is not the address.
    command: coordinator --listen 0.0.0.0:7411 --allow-host ${SHOPFARM_HOST:-localhost}
    environment:
      SHOPFARM_TOKEN: ${SHOPFARM_TOKEN:?a shared farm needs a token}
    ports:
      - "${SHOPFARM_ADDRESS:?give an IP address of this machine}:${SHOPFARM_PORT:-7411}:7411"
