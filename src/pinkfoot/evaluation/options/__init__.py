"""Management options, each judged by the same closed-loop simulation."""
