x-oilcast: &oilcast
  build:
    context: .
    args:
      EXTRAS: ${OILCAST_EXTRAS:-dask}
  init: true
  restart: unless-stopped

# Settings from .env. The web service needs them too: a skipped source is no problem to /health.
x-settings: &settings
  OILCAST_SKIP: ${OILCAST_SKIP:-}
  OILCAST_WEBHOOK: ${OILCAST_WEBHOOK:-}
  OILCAST_TIMEOUT: ${OILCAST_TIMEOUT:-}
  OILCAST_DEADLINE: ${OILCAST_DEADLINE:-}
  OILCAST_RETRIES: ${OILCAST_RETRIES:-}
  OILCAST_BACKOFF: ${OILCAST_BACKOFF:-}
  OILCAST_PACE: ${OILCAST_PACE:-}
  OILCAST_SNAPSHOT_CRON: ${OILCAST_SNAPSHOT_CRON:-}
  OILCAST_CLOSE_CRON: ${OILCAST_CLOSE_CRON:-}

x-check: &check
  interval: 30s
  timeout: 10s
  retries: 5
  start_period: 2m

services:
  postgres:
    image: postgres:16-alpine
    restart: unless-stopped
    user: postgres
    environment:
      POSTGRES_USER: prefect
      POSTGRES_DB: prefect
      # The database has no published port. Set your own in .env on a shared machine.
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-prefect}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      <<: *check
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, prefect]

  prefect:
    <<: *oilcast
    command: prefect server start --host 0.0.0.0 --port 4200
    environment:
      PREFECT_API_DATABASE_CONNECTION_URL: postgresql+asyncpg://prefect@postgres/prefect
      # Apart from the address, in which a password's @ or / would have a meaning.
      PGPASSWORD: ${POSTGRES_PASSWORD:-prefect}
      PREFECT_UI_API_URL: http://127.0.0.1:4200/api
    ports:
      - 127.0.0.1:4200:4200
    depends_on:
      postgres:
        condition: service_healthy
    healthcheck:
      <<: *check
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:4200/api/health')"]

  scheduler:
    <<: *oilcast
    command: oilcast schedule
    environment:
      <<: *settings
      PREFECT_API_URL: http://prefect:4200/api
      PREFECT_RUNNER_SERVER_ENABLE: "true"
      PREFECT_RUNNER_SERVER_HOST: 127.0.0.1
      FRED_API_KEY: ${FRED_API_KEY:-}
      EIA_API_KEY: ${EIA_API_KEY:-}
    volumes:
      - store:/data
    depends_on:
      prefect:
        condition: service_healthy
    healthcheck:
      <<: *check
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8080/health')"]

  web:
    <<: *oilcast
    command: oilcast serve --host 0.0.0.0 --port 8000
    environment: *settings
    volumes:
      - store:/data:ro
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      <<: *check
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/health')"]

  dask-scheduler:
    <<: *oilcast
    profiles: [dask]
    command: dask scheduler --host 0.0.0.0 --port 8786 --no-dashboard --preload oilcast.pipeline.orchestration.cluster
    environment:
      PREFECT_API_URL: http://prefect:4200/api
    healthcheck:
      <<: *check
      test: [CMD, python, -c, "import socket; socket.create_connection(('127.0.0.1', 8786))"]

  dask-worker:
    <<: *oilcast
    profiles: [dask]
    command: dask worker tcp://dask-scheduler:8786 --nthreads 1 --preload oilcast.pipeline.orchestration.cluster --dashboard-address 127.0.0.1:8790
    environment:
      PREFECT_API_URL: http://prefect:4200/api
    deploy:
      replicas: 2
    depends_on:
      dask-scheduler:
        condition: service_healthy
    healthcheck:
      <<: *check
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8790/health')"]

volumes:
  postgres:
  store:
