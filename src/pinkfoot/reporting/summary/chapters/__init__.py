"""One module for each chapter: its variables, tables and figures."""
