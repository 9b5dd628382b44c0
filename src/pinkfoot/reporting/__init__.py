"""From results to figures, tables, variables and documents. No statistics are computed here."""
