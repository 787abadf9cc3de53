name: Long fuzzing campaign

on:
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  fuzz:
    runs-on: ubuntu-latest
    timeout-minutes: 80
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/cache/restore@v4
        with:
          path: .hypothesis/campaign
          key: examples-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: examples-
      - run: make fuzz FUZZ_SECONDS=3600 FUZZ_SEED=${{ github.run_id }}
      # Saved apart from restoring, because the database matters most after a failure.
      - if: always()
        uses: actions/cache/save@v4
        with:
          path: .hypothesis/campaign
          key: examples-${{ github.run_id }}-${{ github.run_attempt }}
