"""The trusted part: it checks certificates in exact arithmetic, with no solver and no search.

Read it in this order: `formulas`, `problems`, the definitions in `oracle.notions`, `statements`,
`proofs` and `certificates`. Then `ranges` adds statements about all real costs, and `arrays` is a
fast path for large instances.
"""
