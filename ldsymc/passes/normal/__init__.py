"""One form for the many ways to say a thing: counts that only forbid, helper symbols, and lists."""
