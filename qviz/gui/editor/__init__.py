"""The editor: a diagram, forms and text, all views of one draft."""
