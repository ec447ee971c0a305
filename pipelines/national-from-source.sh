#!/usr/bin/env bash
# From an empty folder to a country's bulletin. Arguments go to gridspi run: --country Kenya
set -euo pipefail
cd "$(dirname "$0")/.."

gridspi run --config configs/national-from-source.toml "$@"
