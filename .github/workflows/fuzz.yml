name: Fuzz

on:
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:

permissions:
  contents: read

env:
  PACKAGES: . # What pip installs: bichores, and whatever the target needs.
  OPTIONS: --time 3600 # For your own algorithm, add --target mine:divide --claims ef1,po

jobs:
  fuzz:
    runs-on: ubuntu-latest
    timeout-minutes: 80
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
      - run: pip install $PACKAGES
      - uses: actions/cache/restore@v6
        with:
          path: .hypothesis/campaign
          key: examples-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: examples-
      - run: bichores fuzz $OPTIONS --seed ${{ github.run_id }} --database .hypothesis/campaign
      # Saved apart from restoring, because the database matters most after a failure.
      - if: always()
        uses: actions/cache/save@v6
        with:
          path: .hypothesis/campaign
          key: examples-${{ github.run_id }}-${{ github.run_attempt }}
      - if: failure()
        uses: actions/upload-artifact@v7
        with:
          name: findings
          path: findings/
