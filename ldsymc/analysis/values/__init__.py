"""Which values a term or a cell can take: by its types, and narrowed by the theory."""
