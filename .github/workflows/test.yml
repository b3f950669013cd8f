name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  # The public data may not be carried in the repository, so the tests that read it skip.
  VISPSY_NO_PUBLIC_DATA: "1"

jobs:
  test:
    name: ${{ matrix.versions }} on ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        versions: [oldest, psychopy, newest]
        include:
          - { versions: oldest, python: "3.10", resolution: lowest-direct }
          # The newest Python that PsychoPy runs on.
          - { versions: psychopy, python: "3.12", resolution: highest }
          - { versions: newest, python: "3.14", resolution: highest }
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: astral-sh/setup-uv@v6
        with:
          python-version: ${{ matrix.python }}
          activate-environment: true
      - name: Install a browser and a virtual screen
        if: runner.os == 'Linux'
        run: sudo sh .ci/system-packages
      - name: Install SWIG, which builds one of PsychoPy's dependencies
        if: runner.os == 'Windows' && matrix.versions != 'newest'
        run: choco install swig --yes
      - name: Install vispsy, and then the test tools without changing its dependencies
        run: |
          uv pip install --resolution ${{ matrix.resolution }} --editable '.[cluster,lab]'
          uv pip freeze --exclude-editable >"$RUNNER_TEMP/installed.txt"
          uv pip install --constraints "$RUNNER_TEMP/installed.txt" --editable '.[test]'
          uv pip install --no-deps 'stimupy>=1.2'
      - run: pytest -q -n auto --dist worksteal

  lint-docs-networks:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: make lint docs test-networks
