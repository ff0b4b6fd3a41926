services:
  monitor:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    # LSL finds streams by UDP and then connects on ports that it chooses, which no bridge carries.
    network_mode: host
    command: [run, --data-dir, /data, --config, /config/ward.toml]
    restart: unless-stopped
    stop_grace_period: 30s
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    tmpfs: [/tmp]
    volumes:
      - data:/data
      - cache:/cache
      - ./config:/config:ro

volumes:
  data:
  cache:
