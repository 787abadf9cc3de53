"""What the fuzzer and the hunter share: findings, shrinking, progress and common options."""
