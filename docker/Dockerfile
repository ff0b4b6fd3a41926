FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY detectors detectors
COPY monitor monitor
COPY server server
RUN python -m venv /opt/monitor \
    && /opt/monitor/bin/pip install --no-cache-dir -c constraints.txt ".[nats]"

FROM python:3.11-slim
COPY --from=build /opt/monitor /opt/monitor
COPY docker/healthcheck.py /opt/monitor/
RUN useradd --uid 10001 --no-create-home monitor && install -d -o monitor -m 700 /data /cache
USER 10001
# The kernels are compiled for the processor at the first start, and kept in /cache.
ENV PATH=/opt/monitor/bin:$PATH HOME=/cache NUMBA_CACHE_DIR=/cache/numba
VOLUME /data /cache
HEALTHCHECK --interval=10s --timeout=8s --start-period=120s \
    CMD ["python", "/opt/monitor/healthcheck.py", "8000"]
ENTRYPOINT ["seizure-monitor"]
CMD ["run", "--data-dir", "/data"]
