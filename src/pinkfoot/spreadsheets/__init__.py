"""From a user's text file, workbook or DataFrame to a table of cells."""
