FROM python:3.13-slim AS build
COPY . /source
RUN python -m venv /opt/passby && /opt/passby/bin/pip install --no-cache-dir --only-binary=:all: /source

FROM python:3.13-slim
COPY --from=build /opt/passby /opt/passby
RUN useradd --create-home --uid 10001 passby && install -d -o passby -m 700 /data
ENV PATH=/opt/passby/bin:$PATH PASSBY_DATA_DIR=/data PYTHONUNBUFFERED=1
USER passby
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --start-period=60s CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz', timeout=10)"]
ENTRYPOINT ["passby"]
CMD ["serve", "--host", "0.0.0.0", "--no-browser"]
