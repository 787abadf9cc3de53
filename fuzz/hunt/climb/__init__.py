"""The climb: simulated annealing on real costs, towards instances that no allocation serves well."""
