"""Build the site: the Sphinx extension and the computed parts of its pages."""
