"""The law interface, and one file per law."""
