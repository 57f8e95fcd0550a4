"""The writers, one format a module. `workbench.io.writing` chooses among them."""
