# The twin with Kafka and PostgreSQL on one machine. See docs/operations.md.
#   SHOPTWIN_TOKEN=… POSTGRES_PASSWORD=… docker compose up --build
services:
  kafka:
    image: apache/kafka:4.1.2
    restart: unless-stopped
    ports:
      - 127.0.0.1:9092:9092
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      # Containers reach it as kafka:19092, and programs on this machine as 127.0.0.1:9092.
      KAFKA_LISTENERS: INSIDE://:19092,OUTSIDE://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,OUTSIDE://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,OUTSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --list]
      interval: 15s
      timeout: 15s
      start_period: 60s

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: shoptwin
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, which the temporary server of the first start does not offer.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, shoptwin]
      interval: 5s
      start_period: 30s

  twin:
    build: .
    restart: unless-stopped
    command: [serve, examples/gearbox-works.yaml, --host, 0.0.0.0]
    ports:
      - 127.0.0.1:3000:3000
    environment:
      SHOPTWIN_TOKEN: ${SHOPTWIN_TOKEN:?choose a token for the API}
      SHOPTWIN_READ_TOKEN: ${SHOPTWIN_READ_TOKEN:-}
      SHOPTWIN_FLOOR_TOKEN: ${SHOPTWIN_FLOOR_TOKEN:-}
      DATABASE_URL: postgresql://shoptwin@postgres/shoptwin
      # Apart from the URL, so that it needs no escaping.
      PGPASSWORD: ${POSTGRES_PASSWORD}
      KAFKA_BROKERS: kafka:19092
    stop_grace_period: 30s
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:3000/health').then(({ ok }) => process.exit(ok ? 0 : 1))"]
      interval: 10s
      start_period: 60s
    depends_on:
      kafka: { condition: service_healthy }
      postgres: { condition: service_healthy }

  worker:
    build: .
    restart: unless-stopped
    command: [worker]
    environment:
      KAFKA_BROKERS: kafka:19092
    # It listens on no port.
    healthcheck: { disable: true }
    depends_on:
      kafka: { condition: service_healthy }

volumes:
  kafka:
  postgres:
