name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: windows-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Check that the tag is the version
        if: github.ref_type == 'tag'
        shell: bash
        run: test "$GITHUB_REF_NAME" = "v$(python -c 'from core.base.version import VERSION; print(VERSION, end="")')"
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - name: Install NSIS
        run: choco install nsis --yes --no-progress
      - name: Build the wheel and the installer
        run: python -m installer
      - name: Build the source archive
        run: pipx run build --sdist
      - name: Install it, run the demo, and remove it
        run: |
          $setup = Start-Process (Get-Item dist\*-setup.exe).FullName /S -Wait -PassThru
          if ($setup.ExitCode) { throw "The installer ended with $($setup.ExitCode)." }
          $installed = "$env:LOCALAPPDATA\Programs\Reachmark"
          Set-Location $env:RUNNER_TEMP
          & "$installed\reachmark.cmd" demo --hours 0.5 --no-window
          if ($LASTEXITCODE) { throw "The demo failed." }
          Start-Process "$installed\uninstall.exe" /S -Wait
          if (Test-Path "$installed\runtime") { throw "The program is still there." }
      # Not published from here: docs/install.md says which sources must go beside the installer.
      - uses: actions/upload-artifact@v4
        with:
          name: reachmark
          path: dist/
          if-no-files-found: error
