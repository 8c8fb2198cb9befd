"""The report, workbook and tables of a run with many lists."""
