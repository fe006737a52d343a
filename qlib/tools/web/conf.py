"""Sphinx's settings for the web edition."""

project = html_title = "Simulating queues"
author = ""
language = "en"
extensions = ["myst_parser", "sphinx.ext.githubpages"]
smartquotes = False
highlight_language = "none"

myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True  # as in JupyterLab, $$ needs no empty line around it
myst_dmath_allow_labels = False
myst_heading_anchors = 4
suppress_warnings = ["myst.header"]  # a Think may follow the title, before any section

mathjax_path = "mathjax/tex-chtml-full.js"
# The menu would fetch parts of MathJax from another host.
mathjax3_config = {"options": {"enableMenu": False}}

html_theme = "sphinx_book_theme"
html_theme_options = {
    "navbar_persistent": [],  # a second search button, in a bar of its own
    "use_download_button": False,
    "use_fullscreen_button": False,
    "footer_content_items": [],
}
html_static_path = ["static"]
html_css_files = ["course.css"]
html_js_files = [(name, {"defer": "defer"}) for name in ("explorers.js", "search.js")]
html_favicon = "static/icon.svg"
html_copy_source = html_show_sourcelink = html_show_copyright = html_use_index = False
