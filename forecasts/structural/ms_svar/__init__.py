"""Sun, Bos and Li's Markov-switching SVAR of weekly returns, inventories and positions."""
