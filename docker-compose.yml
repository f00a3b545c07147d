# docker compose up --build starts the service and PostgreSQL; --profile monitoring adds Prometheus and Grafana.
# The secrets come from .env: see .env.example. Ports are published on loopback only.
name: aggregation

services:
  aggregation:
    build: .
    volumes:
      - /tmp # Large bodies wait here, on disk, while they are sent or read.
    depends_on:
      postgres:
        condition: service_healthy
    environment:
      ConnectionStrings__Postgres: Host=postgres;Database=aggregation;Username=aggregation
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env, as .env.example shows}
      Auth__WriteKeys__0: ${AGGREGATION_WRITE_KEY:?set it in .env, as .env.example shows}
      Auth__ReadKeys__0: ${AGGREGATION_READ_KEY:?set it in .env, as .env.example shows}
    ports:
      - '127.0.0.1:5080:8080'
    restart: unless-stopped
    cap_drop: [ALL]
    read_only: true
    security_opt: ['no-new-privileges:true']
    stop_grace_period: 35s

  postgres:
    image: postgres:17
    volumes:
      - postgres:/var/lib/postgresql/data
    environment:
      POSTGRES_USER: aggregation
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env, as .env.example shows}
    restart: unless-stopped
    healthcheck:
      # Over TCP, because the server that sets up a new volume answers on its socket only.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=aggregation]
      interval: 5s
      retries: 20

  prometheus:
    image: prom/prometheus:v3.5.0
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    ports:
      - '127.0.0.1:9090:9090'
    restart: unless-stopped
    profiles: [monitoring]
    secrets: [read_key]

  grafana:
    image: grafana/grafana:12.1.0
    depends_on: [prometheus]
    volumes:
      - ./deploy/grafana:/etc/grafana/provisioning:ro
      - grafana:/var/lib/grafana
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it in .env, as .env.example shows}
    ports:
      - '127.0.0.1:3000:3000'
    restart: unless-stopped
    profiles: [monitoring]

volumes:
  postgres:
  prometheus:
  grafana:

secrets:
  read_key:
    environment: AGGREGATION_READ_KEY
