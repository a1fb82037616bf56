"""One module for each screen, with its `layout` and the callbacks that `register` adds."""
