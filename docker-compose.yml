# A farm on this machine. Compose 1.29 and Compose 2 both read this file.
#
#   docker-compose up --build --scale worker=3
#   docker-compose exec -T coordinator shopfarm submit - < PROBLEM
#
# The live page is at http://127.0.0.1:7411. docs/clusters.md adds other machines.

x-shopfarm: &shopfarm
  build:
    context: .
    args:
      - BUILDER_IMAGE
      - RUNTIME_IMAGE
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  coordinator:
    <<: *shopfarm
    # Anonymous only while no token is set, and only to this machine and the workers.
    command: coordinator --listen 0.0.0.0:7411 --allow-anonymous
    environment:
      SHOPFARM_TOKEN: ${SHOPFARM_TOKEN:-}
    ports:
      - "127.0.0.1:${SHOPFARM_PORT:-7411}:7411"
    volumes:
      - runs:/data

  worker:
    <<: *shopfarm
    # Each replica sees every core, so each is told its share.
    command: worker --threads ${SHOPFARM_THREADS:-1}
    environment:
      SHOPFARM_COORDINATOR: http://coordinator:7411
      SHOPFARM_TOKEN: ${SHOPFARM_TOKEN:-}
    # A worker serves nothing. The coordinator notices one that hangs.
    healthcheck:
      disable: true
    depends_on: [coordinator]

volumes:
  runs:
