"""Results for people and for other tools: tables, Touchstone, plots and the report."""
