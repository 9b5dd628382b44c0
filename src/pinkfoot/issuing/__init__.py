"""A yearly report once it is computed: its earlier issues, `quarto render`, and its archive."""
