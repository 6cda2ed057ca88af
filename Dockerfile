FROM python:3.11-slim

ENV DO_NOT_TRACK=1 \
    PREFECT_SERVER_ANALYTICS_ENABLED=false \
    PREFECT_HOME=/home/oilcast/prefect \
    PREFECT_UI_STATIC_DIRECTORY=/home/oilcast/prefect-ui \
    NUMBA_CACHE_DIR=/home/oilcast/numba \
    OILCAST_STORE=/data/store

ARG EXTRAS=dask
COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt "/source[${EXTRAS}]" \
    && useradd --create-home --uid 1000 oilcast \
    && install --directory --owner oilcast /data

USER oilcast
WORKDIR /home/oilcast
VOLUME /data
CMD ["oilcast", "schedule"]
