"""Certificates as JSON: one strict reader, one writer, and the evidence that the kernel is given to check."""
