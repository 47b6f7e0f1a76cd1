# From the sources, at the root of the checkout:
#   docker build -f deploy/Dockerfile -t idealctl .
# From a folder that holds a static `idealctl`:
#   docker build -f deploy/Dockerfile -t idealctl --build-arg BINARY=prebuilt --build-arg BUILDER=scratch FOLDER

# Any image with cargo, a C compiler and a static C library.
ARG BUILDER=rust:1-bookworm
ARG BINARY=compiled

# Docker without BuildKit runs every stage. ONBUILD keeps the unused one of these two from running.
FROM ${BUILDER} AS compiled
ONBUILD WORKDIR /src
ONBUILD COPY . .
ONBUILD RUN cargo rustc --release --locked -p idealctl --bin idealctl -- -C target-feature=+crt-static \
    && cp target/release/idealctl /idealctl

FROM scratch AS prebuilt
ONBUILD COPY idealctl /idealctl

FROM ${BINARY} AS binary
# Makes a folder without a shell.
WORKDIR /empty

FROM scratch
LABEL org.opencontainers.image.title=idealctl org.opencontainers.image.version=1.1.0
COPY --from=binary /idealctl /idealctl
# A new Docker volume takes its owner from this folder.
COPY --from=binary --chown=65532:65532 /empty /data
ENV IDEALCTL_DATA_DIR=/data
USER 65532:65532
EXPOSE 7433 7434
ENTRYPOINT ["/idealctl"]
