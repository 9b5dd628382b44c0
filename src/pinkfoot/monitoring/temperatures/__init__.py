"""From a file of daily station temperatures to the thaw days of each May."""
