"""A plant that is not ours: a testbed, or another simulator. See docs/outside-plant.md."""
