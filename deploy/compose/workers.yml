# Lends this machine's cores to a farm elsewhere. It opens no port.
#
#   export SHOPFARM_COORDINATOR=http://<the coordinator's address>:7411 SHOPFARM_TOKEN=<its token>
#   docker-compose -p shopfarm -f deploy/compose/workers.yml up --build -d

services:
  worker:
    build:
      context: ../..
      args:
        - BUILDER_IMAGE
        - RUNTIME_IMAGE
    # One worker takes every core, unless SHOPFARM_THREADS says how many.
    command: worker
    environment:
      SHOPFARM_COORDINATOR: ${SHOPFARM_COORDINATOR:?give the URL of the coordinator}
      SHOPFARM_TOKEN: ${SHOPFARM_TOKEN:?give the token of the farm}
      SHOPFARM_THREADS:
    healthcheck:
      disable: true
    restart: unless-stopped
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
