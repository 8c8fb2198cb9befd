"""The figures for print, as PNG and PDF."""
