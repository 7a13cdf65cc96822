#!/usr/bin/env bash
# Makes a folder that Home Assistant can build as a local app. `./run app [FOLDER]` calls it.
set -euo pipefail

app=${1:-build/app}/display2mqtt
rm -rf "$app"
mkdir -p "$app"
sed -n 's/^!//p' .dockerignore | xargs cp --recursive --parents --target-directory "$app"
cp .dockerignore LICENSE deploy/home-assistant/{config.yaml,DOCS.md} "$app"
{
    sed '/^ENTRYPOINT/q' Dockerfile
    echo
    cat deploy/home-assistant/Dockerfile.stage
} >"$app/Dockerfile"
echo "Copy the folder $app into Home Assistant's share for local apps."
