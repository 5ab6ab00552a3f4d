"""Charts and the report, for the pages and the command alike."""
