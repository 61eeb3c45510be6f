# From the repository's root: docker build -f docker/Dockerfile -t twamp-agent .
# Everything native is compiled here, for whichever platform is being built.
ARG NODE_IMAGE=docker.io/library/node:24-slim

FROM ${NODE_IMAGE} AS build
RUN apt-get update \
 && apt-get install --yes --no-install-recommends g++ libcap2-bin make python3 \
 && rm -rf /var/lib/apt/lists/*

# Kubernetes grants no ambient capabilities, so one added to a non-root container is lost at exec.
# This setpriv may keep the two below, if the container was given them, and hand them to Node.
RUN install -D /usr/bin/setpriv /out/bin/setpriv-net \
 && setcap cap_net_bind_service,cap_net_raw=p /out/bin/setpriv-net

WORKDIR /src
ENV npm_config_nodedir=/usr/local npm_config_build_from_source=true JOBS=max
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts && npm rebuild better-sqlite3

COPY . .
RUN npm run build \
 && npm prune --omit=dev --ignore-scripts \
 && rm -r node_modules/better-sqlite3/deps node_modules/better-sqlite3/src \
 && find node_modules/better-sqlite3/build -type f ! -path '*/Release/better_sqlite3.node' -delete \
 && mkdir /out/app \
 && cp --parents build/Release/*.node docker/healthcheck.js /out/app \
 && mv dist node_modules openapi.yaml package.json yang /out/app

FROM ${NODE_IMAGE}
LABEL org.opencontainers.image.title="twamp-agent" \
      org.opencontainers.image.description="A TWAMP, STAMP and OWAMP measurement agent"
RUN rm -rf /usr/local/include /usr/local/lib/node_modules /opt/yarn* \
      /usr/local/bin/corepack /usr/local/bin/npm /usr/local/bin/npx /usr/local/bin/yarn* \
 && ln -s /opt/twamp-agent/dist/cli/main.js /usr/local/bin/twamp-agent \
 && install -d -o 10001 -g 10001 -m 0700 /var/lib/twamp-agent
COPY --from=build /out/bin/setpriv-net /usr/local/bin/
COPY --from=build /out/app /opt/twamp-agent

# The agent writes nowhere but the state volume, so the root file system can be read-only.
ENV TWAMP_AGENT_STATE_DIR=/var/lib/twamp-agent \
    SQLITE_TMPDIR=/var/lib/twamp-agent \
    TWAMP_AGENT_METRICS_LISTEN=:9862
VOLUME /var/lib/twamp-agent
USER 10001:10001
EXPOSE 9862
HEALTHCHECK --interval=30s --timeout=5s --start-period=10s \
  CMD ["node", "/opt/twamp-agent/docker/healthcheck.js"]
ENTRYPOINT ["twamp-agent"]
CMD ["serve"]
