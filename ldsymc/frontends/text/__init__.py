"""Users' files as text: decoding, places, tokens, and how elements are spelt."""
