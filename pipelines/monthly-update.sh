#!/usr/bin/env bash
# Bring either national run and its bulletin up to date. With nothing new it changes nothing, so
# cron may call it daily:  30 6 * * *  /path/to/pipelines/monthly-update.sh
set -euo pipefail
cd "$(dirname "$0")/.."

gridspi update out/national "$@"
