FROM python:3.13-slim-bookworm

# The PDF report takes its fonts from the system.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends fontconfig fonts-inter fonts-liberation fonts-noto-cjk \
    && rm -rf /var/lib/apt/lists/*

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 PIP_ROOT_USER_ACTION=ignore RISKPANEL_DATA_DIR=/data

COPY requirements/base.txt /src/requirements/base.txt
RUN pip install --no-deps --require-hashes --requirement /src/requirements/base.txt
COPY . /src
RUN pip install --no-deps /src \
    && useradd --uid 10001 --create-home riskpanel \
    && install --directory --owner riskpanel --group riskpanel --mode 700 /data

USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["riskpanel", "serve", "--host", "0.0.0.0"]
