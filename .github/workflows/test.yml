name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: pyproject.toml
      - name: Install what Qt needs of the system
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update -qq
          xargs sudo apt-get install -y -qq < .ci/packages.txt
      - name: Run every check
        run: python bootstrap.py test
      - name: Run the demo from a wheel, outside the checkout
        if: ${{ !cancelled() }}
        run: |
          python -m pip install .
          mkdir "$RUNNER_TEMP/Dossier de Zoé"
          cd "$RUNNER_TEMP/Dossier de Zoé"
          reachmark demo --hours 0.5 --no-window
