"""The report on one seizure. Each paper's analyses are in the module of its first author."""
