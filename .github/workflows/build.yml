name: Test and build wheels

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
        include:
          - { os: ubuntu-latest, scripts: .venv/bin }
          - { os: macos-latest, scripts: .venv/bin }
          - { os: windows-latest, scripts: .venv/Scripts }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    env:
      PYTHONUTF8: "1"
      # PyPI's PyTorch for Linux brings gigabytes of CUDA.
      PIP_EXTRA_INDEX_URL: https://download.pytorch.org/whl/cpu
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python install.py dev
      - run: ${{ matrix.scripts }}/sonorant doctor
      - if: runner.os == 'Linux'
        run: ${{ matrix.scripts }}/pytest -n auto
      # Many of the other tests use Linux's links, modes, signals and devices.
      - if: runner.os != 'Linux'
        run: >-
          ${{ matrix.scripts }}/pytest -n auto tests/test_conformance.py tests/test_stored.py
          tests/core/maths tests/core/test_streaming.py tests/core/test_voice.py
          tests/core/training/test_pipeline.py tests/plugins/english

  wheels:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, macos-15-intel, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pipx run "cibuildwheel>=3,<4"
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: wheelhouse/*.whl
