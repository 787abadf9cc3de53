PYTHON ?= python3
BIN := .venv/bin
PIP := -m pip install --quiet --disable-pip-version-check
FUZZ_SECONDS ?= 60
FUZZ_SEED ?= 0

.PHONY: demo test lint docs test-lean lean test-lowest fuzz bench browser debian-packages

demo: .venv/installed
	$(BIN)/bichores solve examples/rota.csv

test: lint docs browser
	$(BIN)/pytest --numprocesses auto --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-dev
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs docs/_site

# LEAN_TESTS='-m quick' runs only a few.
test-lean: lean .venv/installed-dev
	$(BIN)/pytest tests/lean $(LEAN_TESTS)

lean:
	@command -v lean >/dev/null || { echo 'These tests need Lean 4.33 on the PATH. Install elan' \
		'(https://github.com/leanprover/elan), and run: elan default leanprover/lean4:v4.33.0' >&2; exit 1; }

test-lowest: browser
	$(BIN)/python $(PIP) uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv-lowest
	$(BIN)/uv pip compile --quiet --python .venv-lowest --resolution lowest-direct --extra cluster pyproject.toml \
		> .venv-lowest/lowest.txt
	$(BIN)/uv pip install --quiet --python .venv-lowest --constraint .venv-lowest/lowest.txt --editable '.[test]'
	.venv-lowest/bin/pytest --numprocesses auto

fuzz: .venv/installed
	$(BIN)/bichores fuzz --time $(FUZZ_SECONDS) --seed $(FUZZ_SEED) --database .hypothesis/campaign

bench: .venv/installed
	$(BIN)/python -m benchmarks $(PARTS)

# The report is tested in Chromium: the one on the PATH, else Debian's where we may install it, else Playwright's.
browser: debian-packages .venv/installed-dev
	@command -v chromium >/dev/null || $(BIN)/playwright install chromium --only-shell

debian-packages:
	@missing="$$(command -v chromium >/dev/null || echo chromium fonts-dejavu-core; \
		command -v pdflatex >/dev/null || echo texlive-latex-base)"; \
	if [ -n "$$missing" ] && [ -w /var/lib/dpkg ] && grep -qs '^ID=debian' /etc/os-release; then \
		apt-get update -qq; \
		DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=120 install -y -qq --no-install-recommends \
			$$missing >/dev/null || true; \
	fi

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python $(PIP) --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python $(PIP) --editable '.[dev]'
	@touch .venv/installed $@
