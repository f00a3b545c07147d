FROM --platform=$BUILDPLATFORM mcr.microsoft.com/dotnet/sdk:10.0 AS build
ARG TARGETARCH
WORKDIR /source

# The project files come first, so that a change to the code restores nothing again.
COPY global.json Directory.Build.props Directory.Packages.props .editorconfig ./
COPY src/AggregationService.Core/*.csproj src/AggregationService.Core/
COPY src/AggregationService.Storage/*.csproj src/AggregationService.Storage/
COPY src/AggregationService.Tables/*.csproj src/AggregationService.Tables/
COPY src/AggregationService.Api/*.csproj src/AggregationService.Api/
RUN dotnet restore src/AggregationService.Api --arch "$TARGETARCH"

COPY src/ src/
RUN dotnet publish src/AggregationService.Api --arch "$TARGETARCH" --no-restore --output /app -p:UseAppHost=false -p:RunAnalyzers=false

# Not a chiseled or Alpine image: names are normalised with ICU, and the health check needs bash.
FROM mcr.microsoft.com/dotnet/aspnet:10.0
ENV ASPNETCORE_HTTP_PORTS=8080 Storage__DataDirectory=/data
RUN install -d -o "$APP_UID" -g "$APP_UID" /data
COPY --from=build /app /app
WORKDIR /app
USER $APP_UID
EXPOSE 8080

# The image has no curl.
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
  CMD ["bash", "-c", "exec 3<>/dev/tcp/127.0.0.1/$ASPNETCORE_HTTP_PORTS && printf 'GET /health/ready HTTP/1.0\\r\\nHost: localhost\\r\\n\\r\\n' >&3 && grep -q '^HTTP/1.1 200' <&3"]
ENTRYPOINT ["dotnet", "/app/AggregationService.Api.dll"]
