"""What a notebook needs in order to be a good slide show.

Authors only mark where slides start and which cells to leave out. Left at that,
jupyterlab-slideshow shows small text, keeps the code above every picture, and spends a key press
on each cell of a slide, to no visible effect. Notebook metadata mends all three, so the show
needs no set-up and the ordinary view of the notebook does not change.
"""

from copy import deepcopy

from nbformat import NotebookNode

# jupyterlab-fonts, which the slide show installs, turns this into the notebook's style sheet.
# "&" is the notebook's panel, which has the class jp-Deck only during a show. A comma always starts
# a new selector, even inside brackets or quotes.
_STYLE_KEY = "@deathbeds/jupyterlab-fonts"
_SHOW = {
    "--jp-content-font-size1": "24px",
    "--jp-content-font-size2": "26px",
    "--jp-content-font-size3": "28px",
    "--jp-content-font-size4": "34px",
    "--jp-content-font-size5": "42px",
    "--jp-content-line-height": "1.35",
    "--jp-content-heading-margin-top": "0.3em",
    "--jp-content-heading-margin-bottom": "0.4em",
    "--jp-code-font-size": "18px",
    "--jp-widgets-font-size": "18px",
    "& .jp-Cell.jp-deck-mod-layer": {"position": "relative"},
    "& .jp-Collapser, & .jp-collapseHeadingButton, & .jp-InternalAnchorLink": {"display": "none"},
    "& .jp-OutputArea-promptOverlay": {"display": "none"},  # it would catch the output's clicks
    "& [data-jpf-cell-tags*='picture'] .jp-Cell-inputWrapper": {"display": "none"},
    "& .jp-RenderedHTMLCommon table": {"font-size": "20px"},
    "& .jp-RenderedHTMLCommon td, & .jp-RenderedHTMLCommon th": {"padding": "0.2em 0.6em"},
    "& .jp-RenderedHTMLCommon p": {"margin-bottom": "0.5em"},
    "& .jp-OutputArea": {"margin-bottom": "10px"},
    "& .jp-RenderedImage": {"text-align": "center"},
    "& .qlib-explorer, & .qlib-animation": {"max-width": "1100px !important", "margin": "auto"},
    "& .widget-vbox > .widget-image, & .widget-vbox > .widget-html": {
        "width": "100%",
        "max-width": "900px",
        "align-self": "center",
    },
    "& .widget-button": {"width": "max-content"},
    "& .widget-toggle-buttons": {"height": "auto"},
    "& .widget-slider": {"height": "auto", "min-height": "30px", "align-items": "center"},
    "& .widget-slider .widget-label": {"white-space": "normal", "height": "auto"},
    "& .noUi-handle": {"background": "var(--jp-brand-color1)"},
}
METADATA = {_STYLE_KEY: {"styles": {":root": {"&.jp-Deck": _SHOW}}}}

_LAYER_KEY = "jupyterlab-slideshow"


def prepare_show(notebook: NotebookNode) -> None:
    """Give the notebook, in place, the show's style and one key press for each slide.

    A cell with no slide type continues the slide before it. Made a "layer" of that slide, it is
    still shown there, but the keys pass over it. The extension draws a layer only if another slide
    follows, so the cells of the last slide stay as they are.
    """
    notebook.metadata.update(deepcopy(METADATA))
    kinds = [cell.metadata.get("slideshow", {}).get("slide_type") for cell in notebook.cells]
    starts = [index for index, kind in enumerate(kinds) if kind == "slide"]
    for index, (cell, kind) in enumerate(zip(notebook.cells, kinds, strict=True)):
        if not kind and starts and starts[0] < index < starts[-1]:
            cell.metadata[_LAYER_KEY] = {"layer": "slide"}
        else:
            cell.metadata.pop(_LAYER_KEY, None)
