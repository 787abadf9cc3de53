"""The hunt over all real costs. docs/real-costs.md gives the method, and `search` is the way in."""
