"""NEC-2: cards, the deck reader and writer, the checks, and the engine."""
