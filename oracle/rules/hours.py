"""Limits on hours. Each chore takes so many hours, and each agent's sum stays within its limits."""

from oracle.rules.registry import Layout, Rule, limits_on, register

register(
    Rule("hours", Layout.PER_CHORE, lambda *_: (), title="hours", whole=False),
    *limits_on("hours", "hour", title="limits on hours", amounts="hours"),
)
