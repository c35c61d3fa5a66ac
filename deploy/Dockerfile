# From the repository's root: docker build -f deploy/Dockerfile -t kmd:latest .
FROM golang:1.27 AS build
WORKDIR /src
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -o /kmd ./cmd/kmd

# The indexed job needs a shell.
FROM busybox:stable
COPY --from=build /kmd /bin/kmd
USER 65534
ENTRYPOINT ["kmd"]
