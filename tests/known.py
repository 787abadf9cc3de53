"""Instances whose answers are known from exact brute force."""

import json
from pathlib import Path

DATA = Path(__file__).parent / "data"
KNOWN = json.loads((DATA / "known-answers.json").read_text(encoding="utf-8"))
PUBLISHED = json.loads((DATA / "published.json").read_text(encoding="utf-8"))
