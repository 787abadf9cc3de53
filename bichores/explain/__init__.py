"""Certificates for other readers: as an argument for a paper, a script, or a question for another solver."""
