"""A run's report as one offline page, and its figures for papers. See docs/report.md."""
