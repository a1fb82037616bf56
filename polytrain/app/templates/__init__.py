"""The pages, as Jinja templates, which escape all text."""
