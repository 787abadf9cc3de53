"""The adversary: strategies, invariants, mutants and the counterexample hunter."""
