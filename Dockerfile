# Arguments, so that a mirror or a stand-in can take the place of either image.
ARG BUILDER_IMAGE=rust:1.95-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${BUILDER_IMAGE} AS builder
WORKDIR /source
COPY . .
RUN cargo install --locked --path cli --root /built && rm -rf target

FROM ${RUNTIME_IMAGE}
# A new volume takes its owner from the folder that it is mounted on.
RUN install -d -o 10001 -g 10001 /data
COPY --from=builder /built/bin/shopfarm /usr/local/bin/shopfarm
USER 10001:10001
ENV SHOPFARM_DATA_DIR=/data
EXPOSE 7411
# Asks the coordinator that SHOPFARM_COORDINATOR names: by default, the one in this container.
HEALTHCHECK --interval=5s --timeout=5s --start-period=30s CMD ["shopfarm", "health"]
ENTRYPOINT ["shopfarm"]
CMD ["--help"]
