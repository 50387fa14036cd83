"""Spreadsheets: CSV files, workbooks and folders of CSV files all become text cells, and are read alike."""
