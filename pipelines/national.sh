#!/usr/bin/env bash
# Indices, maps and a bulletin for one country from data/era5. Arguments go to gridspi run: --country Kenya
set -euo pipefail
cd "$(dirname "$0")/.."

gridspi inspect --config configs/national.toml
gridspi run --config configs/national.toml "$@"
