# Publishes an image and Debian packages for a tag such as v0.3.0. It has never run.
# It needs the variables IMAGE_REGISTRY, IMAGE_NAME and IMAGE_USER, and the secret IMAGE_PASSWORD.
name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  version:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - name: Check that the tag is the project's version
        run: grep -F "project(display2mqtt VERSION ${GITHUB_REF_NAME#v} " CMakeLists.txt

  package:
    needs: version
    strategy:
      matrix:
        debian: [bookworm, trixie]
        platform: [amd64, arm64, arm/v7]
    runs-on: ${{ matrix.platform == 'amd64' && 'ubuntu-24.04' || 'ubuntu-24.04-arm' }}
    env:
      DEBIAN: ${{ matrix.debian }}
      PLATFORM: linux/${{ matrix.platform }}
    steps:
      - uses: actions/checkout@v4
      - name: Build
        run: |
          docker run --rm --platform "$PLATFORM" -v "$PWD:/source" "debian:$DEBIAN" /source/run package
          mkdir packages
          for file in build/*.deb; do cp "$file" "packages/$(basename "$file" .deb)_$DEBIAN.deb"; done
      - uses: actions/upload-artifact@v4
        with:
          name: package-${{ strategy.job-index }}
          path: packages

  image:
    needs: package
    runs-on: ubuntu-24.04-arm
    steps:
      - uses: actions/checkout@v4
      - uses: docker/setup-qemu-action@v3
      - uses: docker/setup-buildx-action@v3
      - uses: docker/login-action@v3
        with:
          registry: ${{ vars.IMAGE_REGISTRY }}
          username: ${{ vars.IMAGE_USER }}
          password: ${{ secrets.IMAGE_PASSWORD }}
      - uses: docker/build-push-action@v6
        with:
          context: .
          platforms: linux/amd64,linux/arm64,linux/arm/v7
          push: true
          tags: |
            ${{ vars.IMAGE_REGISTRY }}/${{ vars.IMAGE_NAME }}:${{ github.ref_name }}
            ${{ vars.IMAGE_REGISTRY }}/${{ vars.IMAGE_NAME }}:latest

  release:
    needs: image
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: package-*
          merge-multiple: true
      - name: Publish the packages
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" ./*.deb --repo "$GITHUB_REPOSITORY" --generate-notes
