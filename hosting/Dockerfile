# check=skip=InvalidDefaultArgInFrom
# From the repository's root: docker build -f hosting/Dockerfile --build-arg REGISTRY=HOST -t orleanswalks-silo .
# HOST serves Microsoft's dotnet/sdk and dotnet/aspnet images: their own registry, or your mirror of it.
ARG REGISTRY

FROM ${REGISTRY}/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish hosting/OrleansWalks.Silo/OrleansWalks.Silo.csproj \
    --configuration Release --no-self-contained -p:UseAppHost=false --output /app

FROM ${REGISTRY}/dotnet/aspnet:10.0
WORKDIR /app
COPY --from=build /app .
# The base image asks for port 8080 on every address, and the silo binds only the address that it is given.
ENV ASPNETCORE_HTTP_PORTS=""
# The image's "app" user, as a number so that Kubernetes can verify runAsNonRoot.
USER 1654:1654
EXPOSE 8000 8080 11111 30000
ENTRYPOINT ["dotnet", "OrleansWalks.Silo.dll"]
