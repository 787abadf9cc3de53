"""The searches. None of them is trusted: every allocation and every proof that they find is re-checked."""
