"""The trusted part: it checks evidence in exact arithmetic, with no solver and no search.

Read it in this order: `formulas`, `problems`, `claims`, the definitions in `oracle.notions`, `premises`,
`proofs`, `prices` and `checks`. The rest are extensions, which a verdict names when it uses them: `promises`
for a user's own notions, `costs` and `ranges` for statements about all real costs, and `arrays` for large
instances.
"""
