"""How values are written in a scenario: YAML, units, expressions and rotations."""
