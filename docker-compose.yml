# Copy .env.example to .env and fill it in first. docs/operating.md goes through the rest.
name: riskpanel

x-riskpanel: &riskpanel
  build: .
  init: true
  restart: unless-stopped
  env_file: [compose.env, .env]
  environment:
    PGPASSWORD: &password ${POSTGRES_PASSWORD:?copy .env.example to .env and set POSTGRES_PASSWORD}
    # In .env this names a file on the host, which is mounted below.
    RISKPANEL_CA_FILE: ${RISKPANEL_CA_FILE:+/etc/riskpanel-ca.pem}
  volumes:
    - data:/data
    - type: bind
      source: ${RISKPANEL_CA_FILE:-/dev/null}
      target: /etc/riskpanel-ca.pem
      read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 20s

x-background: &background
  <<: *riskpanel
  depends_on:
    web: { condition: service_healthy }
  healthcheck:
    test: ["CMD-SHELL", "find /tmp/heartbeat -mmin -1 | grep -q ."]
    interval: 15s
    start_period: 30s

services:
  web:
    <<: *riskpanel
    command: ["riskpanel", "serve", "--host", "0.0.0.0", "--processes", "${WEB_PROCESSES:-2}"]
    ports:
      - "${WEB_LISTEN:-127.0.0.1:8000}:8000"
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }
    healthcheck:
      test: ["CMD", "python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
      interval: 10s
      timeout: 5s
      start_period: 10m # An upgrade migrates first.

  worker:
    <<: *background
    command: ["riskpanel", "worker", "--no-schedule", "--heartbeat", "/tmp/heartbeat"]

  scheduler:
    <<: *background
    command: ["riskpanel", "scheduler", "--heartbeat", "/tmp/heartbeat"]

  postgres:
    image: postgres:17
    restart: unless-stopped
    command: ["postgres", "-c", "max_connections=200"]
    shm_size: 256mb
    environment:
      POSTGRES_USER: riskpanel
      POSTGRES_PASSWORD: *password
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "riskpanel"]
      interval: 5s
      start_period: 1m

  # It holds only messages, whose loss costs a few seconds, so it keeps nothing on disk.
  redis:
    image: redis:7
    restart: unless-stopped
    command: ["redis-server", "--save", "", "--appendonly", "no"]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  data:
  database:
