# hpgoal on any system that runs containers. doc/installing.md says how to build and use the image.
ARG BASE=docker.io/library/debian:12

FROM ${BASE} AS build
COPY . /source
RUN /source/run package

FROM ${BASE}
COPY --from=build /source/build-package/hpgoal_*.deb /tmp/
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /tmp/hpgoal_*.deb \
 && rm -rf /tmp/hpgoal_*.deb /var/lib/apt/lists/* /var/cache/apt/archives/*.deb
WORKDIR /data
CMD ["hpgoal", "--help"]
