# A tag such as v0.2.0 builds every package and leaves a draft release for a maintainer to try and publish.
name: Release

on:
  push:
    tags: ['v*']
  workflow_dispatch:

permissions:
  contents: read

jobs:
  package:
    strategy:
      fail-fast: false
      matrix:
        # Each is built on its own kind of computer, since npm installs only that computer's native modules.
        include:
          - { runner: ubuntu-22.04, targets: --linux tar.gz deb }
          - { runner: ubuntu-22.04-arm, targets: --linux tar.gz deb }
          - { runner: windows-latest, targets: --win }
          - { runner: macos-latest, targets: --mac }
          - { runner: macos-15-intel, targets: --mac }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - name: Check that the tag is the version
        if: github.ref_type == 'tag'
        run: test "$GITHUB_REF_NAME" = "v$(node -p "require('./package.json').version")"
      - run: npm ci
      - run: npm run package -- ${{ matrix.targets }} "-c.extraMetadata.homepage=$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
      - name: Pack the npm package
        if: matrix.runner == 'ubuntu-22.04'
        run: npm pack --pack-destination release
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.runner }}
          if-no-files-found: error
          path: |
            release/regbench-*
            !release/*.blockmap

  draft:
    if: github.ref_type == 'tag'
    needs: package
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum regbench-* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes regbench-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
