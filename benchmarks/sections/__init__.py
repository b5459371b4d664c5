"""The report's sections, each named as on the command line, and the code that they share."""
