"""The interface of a probability law, its families, tables and draws."""
