"""What a table's headers, rows and cells mean."""
