# Build from the repository's root: docker build -f deploy/Dockerfile -t esosstream .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY .editorconfig global.json Directory.Build.props Directory.Packages.props ./
COPY examples/ examples/
COPY schemas/ schemas/
COPY src/ src/
RUN dotnet publish src/EsosStream --configuration Release --use-current-runtime --no-self-contained --output /app

# The image holds no PostgreSQL, so it runs `serve --database`, not `serve --embedded`.
FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
COPY deploy/healthcheck.sh /usr/local/bin/healthcheck
ENV PATH=/app:$PATH ESOS_URLS=http://+:8080 ASPNETCORE_HTTP_PORTS=
# The base image's unprivileged user, by number so that Kubernetes can tell that it is not root.
USER 1654
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["healthcheck"]
ENTRYPOINT ["esos"]
CMD ["serve"]
