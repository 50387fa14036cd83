"""FO-dot, the language of IDP-Z3 and SLI. docs/inputs.md says where the two differ and what we do."""
