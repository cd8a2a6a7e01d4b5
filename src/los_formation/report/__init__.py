"""A run's report as one offline page, and its figures for papers. See docs/report.md."""

from los_formation.report.write import export_figures, write_comparison, write_report

__all__ = ["export_figures", "write_comparison", "write_report"]
