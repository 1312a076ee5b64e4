# The server, with the bundled voices. From the project's folder:
#   docker build -f examples/Dockerfile -t sonorant .
#   docker run -e SONORANT_TOKEN=SECRET -p 127.0.0.1:8765:8765 sonorant
# For a voice of your own, add `-v ./me.voice:/me.voice:ro` before the name, and /me.voice after it.
FROM python:3.11-bookworm AS build
COPY . /source
RUN python -m venv /opt/sonorant && /opt/sonorant/bin/pip install --no-cache-dir "/source[espeak,serve,sing]"

FROM python:3.11-slim-bookworm
COPY --from=build /opt/sonorant /opt/sonorant
USER 65534:65534
EXPOSE 8765
ENTRYPOINT ["/opt/sonorant/bin/sonorant", "serve", "--host", "0.0.0.0"]
