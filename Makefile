PYTHON ?= python3
BIN := .venv/bin
FUZZ_SECONDS ?= 60
FUZZ_SEED ?= 0

.PHONY: demo test fuzz bench browser debian-chromium

demo: .venv/installed
	$(BIN)/bichores solve examples/rota.csv

test: .venv/installed-dev browser
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest --numprocesses auto

fuzz: .venv/installed
	$(BIN)/bichores fuzz --time $(FUZZ_SECONDS) --seed $(FUZZ_SEED) --database .hypothesis/campaign

bench: .venv/installed
	$(BIN)/python -m benchmarks $(PARTS)

# The report is tested in Chromium: the one on the PATH, else Debian's where we may install it, else Playwright's.
browser: debian-chromium .venv/installed-dev
	@command -v chromium >/dev/null || $(BIN)/playwright install chromium --only-shell

debian-chromium:
	@if ! command -v chromium >/dev/null && [ -w /var/lib/dpkg ] && grep -qs '^ID=debian' /etc/os-release; then \
		apt-get update -qq; \
		DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=120 install -y -qq --no-install-recommends \
			chromium fonts-dejavu-core >/dev/null || true; \
	fi

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch .venv/installed $@
