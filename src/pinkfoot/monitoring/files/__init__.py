"""How files are parsed: formats, sheets and header rows. No column has a meaning here."""
