"""Static maps, for the report and for print."""
