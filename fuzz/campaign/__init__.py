"""A fuzzing campaign: any claim against any algorithm, or every invariant against bichores itself."""
