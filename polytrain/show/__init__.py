"""What people read: a view for each subject, and the renderers that take any view."""
