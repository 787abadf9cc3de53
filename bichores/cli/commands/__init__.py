"""The commands. `bichores.cli.program` lists the module of each."""
