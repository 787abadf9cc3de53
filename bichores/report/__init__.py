"""The HTML report: one page that an organiser can show to the group."""
