# A farm on a Docker swarm. Every node must be able to pull SHOPFARM_IMAGE.
#
#   docker node update --label-add shopfarm.coordinator=true NODE
#   docker secret create shopfarm_token TOKEN_FILE
#   SHOPFARM_IMAGE=... docker stack deploy -c deploy/swarm/stack.yml shopfarm
version: "3.8"

services:
  coordinator:
    image: ${SHOPFARM_IMAGE:-shopfarm}
    command: >
      coordinator --listen 0.0.0.0:7411 --log-format json
      --allow-host ${SHOPFARM_HOST:-localhost}
    environment:
      SHOPFARM_TOKEN_FILE: /run/secrets/shopfarm_token
    secrets: [shopfarm_token]
    volumes:
      - runs:/data
    # There is only one coordinator, so a load balancer in front of it would add nothing.
    ports:
      - target: 7411
        published: ${SHOPFARM_PORT:-7411}
        mode: host
    deploy:
      endpoint_mode: dnsrr
      # The volume belongs to one node, and the runs are in it.
      placement:
        constraints: [node.labels.shopfarm.coordinator == true]

  worker:
    image: ${SHOPFARM_IMAGE:-shopfarm}
    command: worker --log-format json
    environment:
      SHOPFARM_COORDINATOR: http://coordinator:7411
      SHOPFARM_TOKEN_FILE: /run/secrets/shopfarm_token
    secrets: [shopfarm_token]
    healthcheck:
      disable: true
    deploy:
      endpoint_mode: dnsrr
      replicas: ${SHOPFARM_WORKERS:-2}
      # A worker runs one thread for each CPU of its limit.
      resources:
        limits:
          cpus: "${SHOPFARM_THREADS:-1}"

secrets:
  shopfarm_token:
    external: true

volumes:
  runs:
