"""The chapter on management options. Each judgement in its words follows from the numbers."""
