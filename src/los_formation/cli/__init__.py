"""The los-formation command."""
