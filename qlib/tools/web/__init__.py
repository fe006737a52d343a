"""The web edition: the notebooks and the manual as a static site, which Sphinx builds."""
