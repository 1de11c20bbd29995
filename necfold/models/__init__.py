"""The three models: from an antenna to a deck, and from the engine's answer to the terminals."""
